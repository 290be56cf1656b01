"""A project with another machine in it, and whether a shortlist of such designs still belongs to it."""

import numpy as np

from windfarm.core.keys import Key
from windfarm.core.values import digest, reduced
from windfarm.project.goal import Option
from windfarm.project.origins import LAYOUT, TURBINE
from windfarm.project.project import Project
from windfarm.site.land import Site
from windfarm.turbines.catalogue import is_own
from windfarm.turbines.generic import generic_turbine
from windfarm.turbines.layout import Layout
from windfarm.turbines.turbine import Turbine

_ANY_MACHINE, _NOWHERE = generic_turbine(1, 2), Layout()


def with_machine(
    project: Project, turbine: Turbine, places: Layout = _NOWHERE, keep_own: bool = True
) -> Project:
    """Those at `places` replace the free turbines. Locked ones and neighbours keep their machines.

    The user's own types stay listed, though unused.
    """
    locked, theirs = project.layout.take(project.layout.locked), project.neighbours
    standing = {project.turbines[kind] for kind in np.union1d(locked.types, theirs.types)}
    own = (each for each in project.turbines if keep_own and each.name != turbine.name and is_own(each))
    types = list(
        dict.fromkeys((turbine, *sorted(standing, key=lambda each: (each.name, digest(each))), *own))
    )
    rows = np.array([types.index(each) if each in types else 0 for each in project.turbines])
    return project.replace(
        turbines=types,
        layout=locked.replace(types=rows[locked.types]).join(places),
        neighbours=theirs.replace(types=rows[theirs.types]),
        frontier=None,
    )


def with_option(project: Project, option: Option) -> Project:
    site = project.site
    if option.substation_m and not site.is_substation_placed:
        site = site.with_movable_substation(option.substation_m)
    changed = with_machine(project.replace(site=site), option.turbine, option.places)
    return changed.with_origins(without=(TURBINE, LAYOUT))


def is_in_use(project: Project, option: Option) -> bool:
    return project.turbine == option.turbine and project.layout.take(~project.layout.locked) == option.places


def strict(site: Site) -> Site:
    """With the limits on, of which a search might only warn."""
    if site.keep_turbulence_limit and site.flicker.remedy != "warn":
        return site
    flicker = site.flicker.replace(remedy="avoid") if site.flicker.remedy == "warn" else site.flicker
    return site.replace(keep_turbulence_limit=True, flicker=flicker)


def design_basis(project: Project) -> str:
    """A fingerprint of what a shortlist depends on: all that a frontier does, but what a design chooses."""
    if (known := project.__dict__.get("_design_basis")) is None:
        site = strict(project.site)
        site = site if site.is_substation_placed else site.replace(substation_m=None)
        brief = with_machine(project.replace(site=site), _ANY_MACHINE, keep_own=False)
        known = project.__dict__["_design_basis"] = digest(reduced(brief, Key.LAYOUTS))
    return str(known)


def has_shortlist(project: Project) -> bool:
    """One that is up to date."""
    return bool(project.shortlist and project.shortlist.basis == design_basis(project))
