"""Parameters that several routes share, as OpenAPI describes them."""

from typing import Annotated, Literal

from ninja import Path, Query

PlaceParam = Annotated[
    str, Path(description="A code or a name: `SP`, `IND`, `world`.", example="BR")
]
AtParam = Annotated[
    str | None,
    Query(
        description=(
            "ISO 8601 (`2030-07-01T12:00`) or `dd/mm/yyyy [hh:mm[:ss]]`; with no offset, in the "
            "revision's zone. Default: now."
        )
    ),
]
RevisionParam = Annotated[
    str | None, Query(description="A revision, such as `ibge-2018`. Default: the active one.")
]
MethodParam = Annotated[
    str | None, Query(description="`monthly`, `continuous` or `anchored`. Default: the revision's.")
]
FormatParam = Annotated[
    Literal["json", "csv", "csv-br", "xlsx"],
    Query(description="JSON, or a file to download."),
]
