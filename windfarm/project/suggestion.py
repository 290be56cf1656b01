"""A change that a project's owner may want, one click away."""

from collections.abc import Callable
from dataclasses import dataclass

from windfarm.core.notes import Note
from windfarm.project.project import Project


@dataclass(frozen=True)
class Suggestion:
    """`action` labels the button that makes the `change`, and `refusal` the other."""

    name: str
    note: Note
    action: str
    change: Callable[[Project], Project]
    refusal: str = "Keep mine"

    def accepted(self, project: Project) -> Project:
        return _without_kept(self.change(project), self.name)

    def declined(self, project: Project) -> Project:
        if self.name in project.kept_models:
            return _without_kept(project, self.name)
        return project.replace(confirmed=(*project.confirmed, self.name))


def _without_kept(project: Project, name: str) -> Project:
    return project.replace(kept_models=[kept for kept in project.kept_models if kept != name])
