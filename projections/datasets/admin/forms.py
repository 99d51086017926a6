"""The forms that every kind of dataset shares."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from django import forms
from django.core.files.uploadedfile import UploadedFile
from django.utils.text import slugify
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from projections.datasets.gate import Acceptance, causes_of
from projections.datasets.kinds import Job
from projections.datasets.loading import check_name_is_free, check_slug, free_name
from projections.datasets.models import Upload
from projections.datasets.originals import originals_of
from projections.datasets.selectors import file_names
from projections.messages import Refusal
from projections.readers.source import MAX_FILE_BYTES, MEGABYTE, Source
from projections.translation import say


@contextmanager
def refusal_as_invalid() -> Iterator[None]:
    """Turn a refusal into the errors of the field that is being cleaned."""
    try:
        yield
    except Refusal as refusal:
        raise forms.ValidationError([say(each) for each in causes_of(refusal)]) from None


def _too_large() -> str:
    return gettext("Together the files may have %(limit)s MB at most.") % {
        "limit": MAX_FILE_BYTES // MEGABYTE
    }


class _FilesInput(forms.FileInput):
    allow_multiple_selected = True

    def get_context(self, name: str, value: Any, attrs: dict[str, Any] | None) -> dict[str, Any]:
        # The browser refuses a file that is too large before it sends any of it.
        limit = {"data-limit": MAX_FILE_BYTES, "data-too-large": _too_large()}
        return super().get_context(name, value, (attrs or {}) | limit)


class FilesField(forms.FileField):
    """One file or several. An empty one is left to the reader, whose message names it."""

    widget = _FilesInput

    def __init__(self, **options: Any) -> None:
        super().__init__(allow_empty_file=True, **options)

    def clean(self, data: Any, initial: Any = None) -> "list[UploadedFile[bytes]]":
        clean_one = super().clean
        return [file for each in data or [None] if (file := clean_one(each))]


class UploadForm(forms.Form):
    """Each `FilesField` becomes a role in the job's files, and any other field an option."""

    extends = False  # whether loading into a name that exists adds to it

    # Django takes declared fields off the class, so this does not hide `Form.files`.
    files: Any = FilesField(
        label=_("Files"),
        help_text=_("As they were downloaded: XLSX, XLS, ODS, CSV, JSON or a ZIP of them."),
    )
    name = forms.CharField(label=_("Name"), max_length=60)

    def __init__(
        self, *args: Any, kind: str, earlier: Upload | None = None, **options: Any
    ) -> None:
        """Set up the form for a kind. The files of an `earlier` upload need not be sent again."""
        super().__init__(*args, **options)
        self.label_suffix = ""
        self.kind, self.earlier = kind, earlier
        if earlier:
            self._start_from(earlier)
        self.order_fields([n for n, field in self.fields.items() if isinstance(field, FilesField)])
        if not self.is_bound and not self.extends:
            self.initial.setdefault("name", free_name(kind, slugify(kind).replace("_", "-")))

    def _start_from(self, earlier: Upload) -> None:
        for role, field in self.fields.items():
            if names := file_names(earlier, role):
                field.required = False
                field.help_text = gettext("Choose none to use these again: %(files)s.") % {
                    "files": ", ".join(names)
                }
        if earlier.kind == self.kind:
            typed = {name: v for name, v in earlier.options.items() if isinstance(v, str | bool)}
            self.initial = {**typed, "name": typed.get("title", earlier.slug)}

    def clean_name(self) -> str:
        """Turn what was typed into a name: `IBGE 2027` is the title, and `ibge-2027` the name."""
        typed: str = self.cleaned_data["name"]
        name = slugify(typed) or typed
        with refusal_as_invalid():
            check_slug(name)
            if not self.extends:
                check_name_is_free(self.kind, name)
        return typed

    def full_clean(self) -> None:
        super().full_clean()
        if self.is_bound:
            sizes = (file.size or 0 for files in self._uploads().values() for file in files)
            if sum(sizes) > MAX_FILE_BYTES:
                self.add_error(None, _too_large())

    def _uploads(self) -> "dict[str, list[UploadedFile[bytes]]]":
        return {
            name: value
            for name, value in self.cleaned_data.items()
            if isinstance(self.fields.get(name), FilesField)
        }

    def to_job(self, actor: str) -> Job:
        uploads = self._uploads()
        options = {name: value for name, value in self.cleaned_data.items() if name not in uploads}
        title = options.pop("name")
        kept = originals_of(self.earlier) if self.earlier else {}
        files = {
            role: [Source(file.name or role, file.read()) for file in own] or kept.get(role, [])
            for role, own in uploads.items()
        }
        options = {"title": title} | options
        return Job(kind=self.kind, name=slugify(title), files=files, options=options, actor=actor)


class TablesUploadForm(UploadForm):
    """For a kind whose tables are held against the known size of each place."""

    any_size = forms.BooleanField(
        label=_("Accept any size"),
        required=False,
        help_text=_(
            "Load a table even if its figures are far from the known ones. The log records this."
        ),
    )

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        self.fields["any_size"] = self.fields.pop("any_size")  # the last resort stands last


class ActivationForm(forms.Form):
    """A tick accepts the objections that the page showed, and no others."""

    understood = forms.BooleanField(
        label=_("I have checked these, and the figures are right. Record that I accept them."),
        required=False,
    )
    shown = forms.CharField(required=False)  # the keys of those objections
    at = forms.DateTimeField(
        label=_("Date and time in Brasília (UTC−3)"),
        required=False,
        widget=forms.DateTimeInput({"type": "datetime-local"}, "%Y-%m-%dT%H:%M"),
    )

    def __init__(self, data: Any = None, **options: Any) -> None:
        super().__init__(data, label_suffix="", **options)
        self.fields["at"].required = self.later = "later" in self.data

    @property
    def accepted(self) -> Acceptance:
        if not self.cleaned_data["understood"]:
            return False
        return self.cleaned_data["shown"].split() if "shown" in self.data else True

    def clean_at(self) -> Any:
        at = self.cleaned_data["at"]
        if at and at.year >= 9000:  # it could not be converted to UTC
            raise forms.ValidationError(self.fields["at"].error_messages["invalid"])
        return at
