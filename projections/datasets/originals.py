"""Keeping the files of a load as they were handed over. Callers hold `lock_datasets`."""

from projections.datasets.columns import clean_for_database
from projections.datasets.kinds import Files
from projections.datasets.models import Fetched, Original, SourceFile, Upload
from projections.readers.source import Source


def keep_originals(*, upload: Upload, files: Files) -> None:
    for role, sources in files.items():
        for source in sources:
            sha256 = source.sha256
            if not Original.objects.filter(pk=sha256).exists():
                Original.objects.create(sha256=sha256, content=source.content)
            file = SourceFile(
                upload=upload,
                role=role,
                name=clean_for_database(source.name)[-255:],
                size=len(source.content),
                original_id=sha256,
            )
            if isinstance(source, Fetched):
                file.url, file.mirrored = source.url, source.mirrored
                file.version, file.fetched_at = source.version, source.fetched_at
            file.save()


def originals_of(upload: Upload) -> Files:
    files: dict[str, list[Source]] = {}
    for file in upload.files.all():
        files.setdefault(file.role, []).append(file.to_source())
    return files


def drop_unused_originals() -> None:
    Original.objects.filter(uses=None).only("pk").delete()
