"""The sections of the forms, each saved by itself, and which side of which kind of inspection has which."""

from actions.inspections.sections import dab_area, dab_signal, dab_site, phs_diagram, phs_general, phs_radio
from actions.inspections.sections.section import Section
from workflow.inspection.states import Kind, Side

RADIO = (phs_radio.EIRP, phs_radio.BANDWIDTH, phs_radio.DENSITY)
_ON_SITE = (phs_general.GENERAL, *RADIO, phs_diagram.DIAGRAM)

SECTIONS_OF: dict[tuple[str, str], tuple[Section, ...]] = {
    (Kind.PHS, Side.LICENSEE): (phs_general.BASICS, *RADIO, phs_diagram.DIAGRAM),
    (Kind.PHS, Side.OFFICE): _ON_SITE,
    (Kind.STATION, Side.LICENSEE): (),
    (Kind.STATION, Side.OFFICE): _ON_SITE,
    (Kind.DAB, Side.LICENSEE): (dab_site.PAPERS,),
    (Kind.DAB, Side.OFFICE): (
        dab_site.PRECAUTIONS,
        dab_site.LICENCE,
        dab_site.POSITION,
        dab_site.ALTITUDE,
        dab_site.EQUIPMENT,
        dab_signal.OCCUPIED,
        dab_signal.MASK,
        dab_signal.OUTPUT,
        dab_signal.HARMONICS,
        dab_signal.FREQUENCY,
        dab_area.RECEPTION,
        dab_area.POPULATION,
    ),
}
SECTIONS = {section.name: section for sections in SECTIONS_OF.values() for section in sections}
