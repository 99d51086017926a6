"""The records: a load's progress, findings and original files, and the log."""

from collections.abc import Callable
from io import BytesIO
from typing import Any

from django.contrib import admin, messages
from django.http import FileResponse, HttpRequest, HttpResponse, JsonResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect
from django.urls import URLPattern, path
from django.utils.html import format_html
from django.utils.text import capfirst
from django.utils.translation import gettext, gettext_lazy

from projections.datasets.admin.base import (
    ModelAdmin,
    dataset_admins,
    find,
    render_page,
    url_of,
)
from projections.datasets.admin.log import short_time, what_was_done, who_did
from projections.datasets.admin.permissions import SeenByOperators
from projections.datasets.models import Action, BackgroundJob, Upload
from projections.messages import Message, Severity
from projections.translation import say

Routes = dict[str, tuple[str, Callable[..., HttpResponseBase]]]

_READ = gettext_lazy("The files were read. Check the preview, then activate.")
_UNCHANGED = gettext_lazy("These figures were already loaded, so nothing changed.")


class JobAdmin(SeenByOperators, ModelAdmin):
    """The list of a kind of background job, and the progress that its page polls."""

    actions = None

    @admin.display(description=gettext_lazy("when"), ordering="created_at")
    def when(self, job: BackgroundJob) -> str:
        return short_time(job.created_at)

    def routes(self) -> Routes:
        """Return the path and the view of each of its own pages, by name."""
        return {"progress": ("<object_id>/progress/", self.progress_view)}

    def get_urls(self) -> list[URLPattern]:
        prefix = f"projections_{self.opts.model_name}"
        own = [
            path(route, self.admin_site.admin_view(view), name=f"{prefix}_{name}")
            for name, (route, view) in self.routes().items()
        ]
        return own + super().get_urls()

    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> HttpResponse:
        return super().changelist_view(request, {"title": capfirst(self.opts.verbose_name_plural)})

    def progress_view(self, request: HttpRequest, object_id: str) -> JsonResponse:
        return JsonResponse(progress_of(find(self, request, object_id)))


@admin.register(Upload)
class UploadAdmin(JobAdmin):
    list_display = ["when", "slug", "status", "actor"]
    list_display_links = ["when", "slug"]

    @admin.display(description=gettext_lazy("status"), ordering="state")
    def status(self, upload: Upload) -> str:
        label = upload.get_state_display()
        return format_html('<span class="state {}">{}</span>', upload.state, label)

    def routes(self) -> Routes:
        return super().routes() | {
            "file": ("<object_id>/files/<int:file_id>/", self.file_view),
        }

    def change_view(
        self, request: HttpRequest, object_id: str, *args: Any, **kwargs: Any
    ) -> HttpResponse:
        upload = find(self, request, object_id)
        if upload.dataset and "watch" in request.GET:
            unchanged = upload.report.get("outcome") == "unchanged"
            messages.success(request, _UNCHANGED if unchanged else _READ)
            return redirect(url_of(upload.dataset))
        findings, kinds = upload.to_findings(), dataset_admins()
        return render_page(
            self,
            request,
            "upload",
            title=gettext("The load of %(name)s") % {"name": upload.slug},
            upload=upload,
            progress=progress_of(upload),
            errors=[each for each in findings if each.severity is Severity.ERROR],
            warnings=[each for each in findings if each.severity is Severity.WARNING],
            form_url=kinds[upload.kind].url("add"),
            other_kinds=[each.opts for kind, each in kinds.items() if kind != upload.kind],
        )

    def file_view(self, request: HttpRequest, object_id: str, file_id: int) -> FileResponse:
        source = get_object_or_404(find(self, request, object_id).files, pk=file_id).to_source()
        return FileResponse(
            BytesIO(source.content),
            as_attachment=True,
            filename="".join(filter(str.isprintable, source.name)),
            content_type="application/octet-stream",
        )


def progress_of(job: BackgroundJob) -> dict[str, Any]:
    """Return what a progress bar shows."""
    step = say(Message.from_json(job.step)) if job.step else gettext("Waiting for its turn")
    return {"finished": not job.unfinished, "percent": int(job.progress * 100), "step": step}


@admin.register(Action)
class ActionAdmin(SeenByOperators, ModelAdmin):
    actions = None
    list_display = ["when", "who", "what"]
    list_display_links = None
    search_fields = ["actor", "slug"]

    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> HttpResponse:
        return super().changelist_view(request, {"title": gettext("Log")})

    @admin.display(description=gettext_lazy("when"), ordering="at")
    def when(self, action: Action) -> str:
        return short_time(action.at)

    @admin.display(description=gettext_lazy("who"), ordering="actor")
    def who(self, action: Action) -> str:
        return who_did(action)

    @admin.display(description=gettext_lazy("action"))
    def what(self, action: Action) -> str:
        return what_was_done(action)
