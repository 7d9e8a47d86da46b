"""The forms of the PHS 審驗技術規範 and the DAB 審驗作業要點. ``actions.inspections`` fills them in."""

from documents.forms import Fields, Form
from documents.site import side_view, site_from, top_view
from documents.spectra import spectrum_plot
from language import Text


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


FORMS = (
    Form("phs_application", Text("附表一 審驗申請表", "Annex 1 (application)")),
    Form("phs_equipment", Text("附表二 設備報驗清單", "Annex 2 (equipment list)")),
    Form("phs_self_assessment", Text("附表三 自評報告書", "Annex 3 (self-assessment)"), drawings=_bandwidth_plots),
    Form("phs_record", Text("附表三 審驗紀錄表", "Annex 3 (inspection record)"), drawings=_bandwidth_plots),
    Form(
        "phs_own_diagram",
        Text("附表四 自評測試位置示意圖", "Annex 4 (the operator's site diagrams)"),
        drawings=_site_views,
    ),
    Form("phs_diagram", Text("附表四 測試位置示意圖", "Annex 4 (site diagrams)"), drawings=_site_views),
    Form("dab_record", Text("附表一 電臺審驗紀錄表", "Annex 1 (inspection record)"), drawings=_dab_plots),
    Form("dab_reception", Text("附表二 服務及重疊區量測紀錄表", "Annex 2 (service area and overlaps)")),
    Form("dab_population", Text("附表三 服務區內人口數估算表", "Annex 3 (covered population)")),
)
