"""The forms of the PHS 審驗技術規範 and the DAB 審驗作業要點. ``actions.inspections`` fills them in."""

import re
from functools import partial

from documents.forms import Fields, Form, strings_in
from documents.site import side_view, site_from, top_view
from documents.spectra import spectrum_plot
from language import Text

# The templates let such a run break at every character, which is dear.
_UNBROKEN_RUN = re.compile(r"[^\s\u3400-\u9fff]{21,}")


def _bandwidth_plots(fields: Fields) -> dict[str, str]:
    return {
        f"{side}{index}": spectrum_plot(plot, "載波頻寬")
        for index, station in enumerate(fields["stations"])
        for side in ("own", "found")
        if (plot := station[side].get("bandwidth", {}).get("figures", {}).get("plot"))
    }


def _site_views(fields: Fields) -> dict[str, str]:
    return {
        f"{name}{index}": view(site_from(diagram["site"]))
        for index, diagram in enumerate(fields["diagrams"])
        if diagram["site"]
        for name, view in (("top", top_view), ("side", side_view))
    }


def _dab_plots(fields: Fields) -> dict[str, str]:
    blocks = enumerate(fields["blocks"])
    return {f"plot{index}": spectrum_plot(block["plot"], block["title"]) for index, block in blocks if block["plot"]}


def _words_mb(fields: Fields) -> float:
    words = " ".join(text for key, text in strings_in(fields) if key != "en")
    return 0.0009 * len(words) + 0.0016 * sum(map(len, _UNBROKEN_RUN.findall(words)))


def _line_mb(line: Fields, _head: Fields) -> float:
    return 0.035 + _words_mb(line)


def _station_mb(station: Fields, head: Fields) -> float:
    densities = [station[side]["density"] for side in ("own", "found") if "density" in station[side]]
    readings = max((len(density["answers"]["readings"]) for density in densities), default=0)
    return 1.5 + 0.17 * readings + _words_mb(station) + _words_mb(head)


def _diagram_mb(diagram: Fields, head: Fields) -> float:
    site = diagram["site"]
    views_mb = 0.06 * sum(len(things) for things in site.values() if isinstance(things, list)) if site else 25
    return 0.6 + views_mb + _words_mb(diagram) + _words_mb(head)


_record = partial(Form, drawings=_bandwidth_plots, lists={"stations": _station_mb, "others": _line_mb})
_diagrams = partial(Form, drawings=_site_views, lists={"diagrams": _diagram_mb})

FORMS = (
    Form("phs_application", Text("附表一 審驗申請表", "Annex 1 (application)")),
    Form("phs_equipment", Text("附表二 設備報驗清單", "Annex 2 (equipment list)"), lists={"stations": _line_mb}),
    _record("phs_self_assessment", Text("附表三 自評報告書", "Annex 3 (self-assessment)")),
    _record("phs_record", Text("附表三 審驗紀錄表", "Annex 3 (inspection record)")),
    _diagrams("phs_own_diagram", Text("附表四 自評測試位置示意圖", "Annex 4 (the operator's site diagrams)")),
    _diagrams("phs_diagram", Text("附表四 測試位置示意圖", "Annex 4 (site diagrams)")),
    Form("dab_record", Text("附表一 電臺審驗紀錄表", "Annex 1 (inspection record)"), drawings=_dab_plots),
    Form("dab_reception", Text("附表二 服務及重疊區量測紀錄表", "Annex 2 (service area and overlaps)")),
    Form("dab_population", Text("附表三 服務區內人口數估算表", "Annex 3 (covered population)")),
)
