"""The pages that every kind of dataset has: upload, preview, activation and deletion."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any, ClassVar

from django.contrib import admin, messages
from django.core.exceptions import PermissionDenied
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.template.response import TemplateResponse
from django.urls import URLPattern, path, reverse
from django.utils.html import format_html
from django.utils.translation import gettext, gettext_lazy

from projections.datasets import activation
from projections.datasets.activation import delete_dataset
from projections.datasets.admin.forms import ActivationForm, UploadForm
from projections.datasets.admin.log import check_seen, short_time
from projections.datasets.admin.permissions import (
    ACTIVATE,
    LOAD,
    SeenByOperators,
    actor_of,
    may,
    require,
)
from projections.datasets.gate import Stopped, causes_of
from projections.datasets.loading import start_upload
from projections.datasets.models import Dataset, Upload
from projections.datasets.publishing import changing
from projections.datasets.selectors import active_rival, latest_action, understood_of, uploads_of
from projections.messages import Refusal
from projections.translation import say

if TYPE_CHECKING:
    from django_stubs_ext import StrOrPromise

    ModelAdmin = admin.ModelAdmin[Any]
else:
    ModelAdmin = admin.ModelAdmin

Step = Callable[[HttpRequest, Any], HttpResponse | None]


@contextmanager
def refusals_shown(request: HttpRequest) -> Iterator[None]:
    try:
        yield
    except Refusal as refusal:
        messages.error(request, " ".join(map(say, causes_of(refusal))))


def is_pressed(request: HttpRequest) -> bool:
    """Tell whether a step was posted. Signing in again comes back to it without its form."""
    if request.method != "POST":
        messages.warning(request, gettext("Nothing was done yet. Press the button again."))
    return request.method == "POST"


def find(model_admin: ModelAdmin, request: HttpRequest, object_id: str) -> Any:
    if not model_admin.has_view_permission(request):
        raise PermissionDenied
    # SQLite cannot even look for a key of more than 18 digits.
    if len(object_id) <= 18 and (found := model_admin.get_object(request, object_id)):
        return found
    raise Http404


def render_page(
    model_admin: ModelAdmin, request: HttpRequest, template: str, **context: Any
) -> TemplateResponse:
    shared = model_admin.admin_site.each_context(request) | {"opts": model_admin.opts}
    return TemplateResponse(request, f"admin/projections/{template}.html", shared | context)


def dataset_admins() -> dict[str, "DatasetAdmin"]:
    """Return the admin of each kind of dataset, revisions first."""
    found = [each for each in admin.site._registry.values() if isinstance(each, DatasetAdmin)]
    return {each.model.KIND: each for each in sorted(found, key=lambda each: each.rank)}


def url_of(dataset: Dataset, view: str = "change") -> str:
    return dataset_admins()[dataset.kind].url(view, dataset.pk)


class DatasetAdmin(SeenByOperators, ModelAdmin):
    upload_form: ClassVar[type[UploadForm]] = UploadForm
    purpose: "StrOrPromise" = ""
    preview_template = ""  # a fragment, which gets `dataset`, `report` and `preview_context`
    public_while_inactive = False
    rank = 1  # the order of the kinds on the landing page

    actions = None
    list_display = ["slug", "title", "status", "country", "created"]
    ordering = ["country", "-active", "-created_at"]
    change_list_template = "admin/projections/dataset_list.html"

    def preview_context(self, request: HttpRequest, dataset: Any) -> dict[str, Any]:
        return {}

    def summary(self, dataset: Any) -> str:
        """Return a line about an active one, for the landing page."""
        return ""

    def steps(self) -> dict[str, tuple[str, Step]]:
        """Return the actions that can be posted to a dataset, each with its permission."""
        return {
            "activate": (ACTIVATE, self._activate),
            "unschedule": (ACTIVATE, self._unschedule),
            "rollback": (ACTIVATE, self._roll_back),
        }

    @admin.display(description=gettext_lazy("status"))
    def status(self, dataset: Dataset) -> str:
        return format_html('<span class="state {}">{}</span>', *dataset.status)

    @admin.display(description=gettext_lazy("when"), ordering="created_at")
    def created(self, dataset: Dataset) -> str:
        return short_time(dataset.created_at)

    def url(self, view: str, *arguments: object) -> str:
        return reverse(f"admin:projections_{self.opts.model_name}_{view}", args=arguments)

    def get_urls(self) -> list[URLPattern]:
        view = self.admin_site.admin_view(self._step_view)
        prefix = f"projections_{self.opts.model_name}"
        own = [
            path(f"<object_id>/{step}/", view, {"step": step}, name=f"{prefix}_{step}")
            for step in self.steps()
        ]
        return own + super().get_urls()

    def _step_view(self, request: HttpRequest, object_id: str, step: str) -> HttpResponse:
        permission, take = self.steps()[step]
        require(request, permission)
        dataset = find(self, request, object_id)
        if is_pressed(request):
            with refusals_shown(request), changing():
                check_seen(request, kind=dataset.kind, name=dataset.slug)
                if response := take(request, dataset):
                    return response
        return redirect(url_of(dataset))

    def has_add_permission(self, request: HttpRequest) -> bool:
        return may(request, LOAD)

    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> HttpResponse:
        title = str(self.opts.verbose_name_plural)
        context = {"title": title[:1].upper() + title[1:], "purpose": self.purpose}
        return super().changelist_view(request, context)

    def add_view(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        require(request, LOAD)
        kind, key = self.model.KIND, request.GET.get("again")
        earlier = find(self.admin_site.get_model_admin(Upload), request, key) if key else None
        if request.method == "POST":
            form = self.upload_form(request.POST, request.FILES, kind=kind, earlier=earlier)
            if form.is_valid():
                return watch(start_upload(job=form.to_job(actor_of(request))))
        else:
            initial = {"name": request.GET["name"]} if "name" in request.GET else {}
            form = self.upload_form(initial=initial, kind=kind, earlier=earlier)
        title = gettext("Load files")
        return render_page(self, request, "load", title=title, form=form, purpose=self.purpose)

    def change_view(
        self, request: HttpRequest, object_id: str, *args: Any, **kwargs: Any
    ) -> HttpResponse:
        return self.preview(request, find(self, request, object_id))

    def preview(self, request: HttpRequest, dataset: Any, **forms: Any) -> HttpResponse:
        """Render a dataset's page. `forms` are those that were posted with errors."""
        seen = latest_action()
        dataset.refresh_from_db()
        uploads = uploads_of(dataset)
        findings = (finding for upload in uploads for finding in upload.to_findings())
        context = {
            "title": dataset.title,
            "dataset": dataset,
            "seen": seen,
            "uploads": uploads,
            "report": uploads[0].report if uploads else {},
            "warnings": list(dict.fromkeys(findings)),
            "activation": ActivationForm(),
            "current": active_rival(dataset),
            "may_delete": may(request, _permission_to_delete(dataset)),
        }
        if "verdict" not in forms and not dataset.active:
            try:
                context["verdict"] = activation.rehearse(dataset, at=dataset.activate_at)
            except Refusal as refusal:
                context["obstacles"] = causes_of(refusal)
        if dataset.amends:
            context["understood"] = understood_of(dataset)
        else:
            context["preview_template"] = self.preview_template
            context |= self.preview_context(request, dataset)
        return render_page(self, request, "dataset", **context | forms)

    def history_view(self, request: HttpRequest, object_id: str, *args: Any) -> HttpResponse:
        dataset = find(self, request, object_id)
        log = reverse("admin:projections_action_changelist")
        return redirect(f"{log}?kind={dataset.kind}&slug={dataset.slug}")

    def delete_view(self, request: HttpRequest, object_id: str, *args: Any) -> HttpResponse:
        dataset = find(self, request, object_id)
        require(request, _permission_to_delete(dataset))
        if request.method != "POST":
            title = gettext("Delete %(name)s?") % {"name": dataset}
            return render_page(self, request, "delete", title=title, dataset=dataset)
        with refusals_shown(request):
            delete_dataset(dataset=dataset, actor=actor_of(request))
            messages.success(request, gettext("%(name)s was deleted.") % {"name": dataset})
            return redirect(self.url("changelist"))
        return redirect(url_of(dataset))

    def _activate(self, request: HttpRequest, dataset: Dataset) -> HttpResponse | None:
        form, actor = ActivationForm(request.POST), actor_of(request)
        if not form.is_valid():
            unticked = request.POST.copy()  # the page may now show other objections
            unticked.pop("understood", None)
            return self.preview(request, dataset, activation=ActivationForm(unticked))
        at = form.cleaned_data["at"]
        try:
            if form.later:
                activation.schedule(dataset=dataset, at=at, actor=actor, accept=form.accepted)
                return None
            activation.activate(dataset=dataset, actor=actor, accept=form.accepted)
        except Stopped as stopped:
            messages.error(
                request,
                gettext("Nothing was changed: the objections are not those that you accepted.")
                if form.accepted
                else gettext("Nothing was changed. Read the objections and tick the box to go on."),
            )
            again = ActivationForm(initial={"at": at})
            again.later = form.later
            return self.preview(request, dataset, activation=again, verdict=stopped.verdict)
        messages.success(request, gettext("%(name)s is now on the site.") % {"name": dataset})
        return redirect(url_of(dataset.amends or dataset))

    def _unschedule(self, request: HttpRequest, dataset: Dataset) -> None:
        activation.unschedule(dataset=dataset, actor=actor_of(request))
        messages.success(request, gettext("The activation was cancelled."))

    def _roll_back(self, request: HttpRequest, dataset: Dataset) -> HttpResponse:
        previous = activation.roll_back(dataset=dataset, actor=actor_of(request))
        if previous and previous.pk == dataset.pk:
            messages.success(request, gettext("The change to its tables was undone."))
            return redirect(url_of(dataset))
        if previous is None:
            messages.success(request, gettext("%(name)s is off the site.") % {"name": dataset})
        else:
            messages.success(
                request, gettext("%(name)s is on the site again.") % {"name": previous}
            )
        if self.public_while_inactive:
            still = gettext(
                "Visitors can still choose %(name)s, and see it beside the active one. If it was a "
                "mistake, delete it."
            )
            link = format_html('<a href="{}">{}</a>', self.url("change", dataset.pk), dataset.slug)
            messages.info(request, format_html(still % {"name": "{}"}, link))
        return redirect("admin:index")


def _permission_to_delete(dataset: Dataset) -> str:
    """Return the permission needed to delete it: the public may be using all but a draft."""
    return LOAD if dataset.state == Dataset.State.DRAFT else ACTIVATE


def progress_url(upload: Upload) -> str:
    """Return the address of the upload's page, which leads to the preview when it is done."""
    return reverse("admin:projections_upload_change", args=[upload.pk]) + "?watch"


def watch(upload: Upload) -> HttpResponse:
    return redirect(progress_url(upload))
