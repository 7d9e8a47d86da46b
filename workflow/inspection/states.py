"""The kinds, states and actions of an inspection, and their names."""

from enum import StrEnum

from language import Text
from workflow.complaint.progress import Mark
from workflow.roles import Role


class Kind(StrEnum):
    PHS = "phs"  # a lot, by sample
    STATION = "station"  # 不定期技術審驗
    DAB = "dab"


class State(StrEnum):
    DRAFT = "draft"
    APPLIED = "applied"
    RETURNED = "returned"
    ACCEPTED = "accepted"
    INSPECTING = "inspecting"
    CORRECTING = "correcting"  # within the accept numbers, with defects to put right (6.1.2)
    CORRECTED = "corrected"
    PASSED = "passed"
    FAILED = "failed"
    WITHDRAWN = "withdrawn"


class Side(StrEnum):
    """附表三 has a column for each: 自評 and 審驗結果."""

    LICENSEE = "licensee"
    OFFICE = "office"


LICENSEES = (Role.OPERATOR, Role.BROADCASTER)
OFFICE_STAFF = (Role.INSPECTOR, Role.OFFICE_HEAD)
PREPARING = (State.DRAFT, State.RETURNED)
ENDED = (State.PASSED, State.FAILED, State.WITHDRAWN)

KIND_LABELS: dict[str, Text] = {
    Kind.PHS: Text("PHS 基地臺審驗", "PHS lot inspection"),
    Kind.STATION: Text("不定期審驗", "Single-station inspection"),
    Kind.DAB: Text("數位廣播電臺審驗", "DAB station inspection"),
}

STATE_LABELS: dict[str, Text] = {
    State.DRAFT: Text("草稿", "Draft"),
    State.APPLIED: Text("待受理", "Applied"),
    State.RETURNED: Text("退回補件", "Sent back for papers"),
    State.ACCEPTED: Text("已受理", "Accepted"),
    State.INSPECTING: Text("審驗中", "Inspecting"),
    State.CORRECTING: Text("待改善缺點", "Defects to correct"),
    State.CORRECTED: Text("改善待確認", "Corrections to confirm"),
    State.PASSED: Text("合格", "Passed"),
    State.FAILED: Text("不合格", "Failed"),
    State.WITHDRAWN: Text("已撤回", "Withdrawn"),
}

ACTION_LABELS: dict[str, Text] = {
    "start": Text("申請審驗", "Start an application"),
    "open": Text("開立不定期審驗", "Open an inspection of one station"),
    "apply": Text("送出申請", "Send the application"),
    "list_equipment": Text("匯入設備報驗清單", "Import the equipment list"),
    "amend": Text("修改申請表", "Change the application"),
    "prepare": Text("填寫自評與文件", "Fill in self-assessments and papers"),
    "accept": Text("受理申請", "Accept the application"),
    "draw": Text("抽樣", "Draw the sample"),
    "record": Text("登錄審驗紀錄", "Record findings"),
    "decide": Text("判定", "Give the verdict"),
    "correct": Text("陳報改善情形", "Report the corrections"),
    "confirm": Text("確認改善並判定合格", "Confirm the corrections and pass"),
    "send_back": Text("退回補正", "Send back"),
    "reapply": Text("申請複驗", "Apply for re-inspection"),
    "withdraw": Text("撤回申請", "Withdraw the application"),
    "cancel": Text("取消審驗", "Cancel the inspection"),
}

EVENT_LABELS: dict[str, Text] = {
    "start": Text("已建立申請草稿", "Draft started"),
    "open": Text("已開立不定期審驗", "Inspection opened"),
    "apply": Text("已送出申請", "Application sent"),
    "list_equipment": Text("已匯入設備報驗清單", "Equipment list imported"),
    "amend": Text("已修改申請表", "Application changed"),
    "prepare": Text("已儲存自評或文件", "Self-assessment or papers saved"),
    "accept": Text("已受理申請", "Application accepted"),
    "draw": Text("已完成抽樣", "Sample drawn"),
    "record": Text("已儲存審驗紀錄", "Findings saved"),
    "decide": Text("已作成判定", "Verdict given"),
    "correct": Text("已陳報改善情形", "Corrections reported"),
    "confirm": Text("已確認改善，判定合格", "Corrections confirmed; passed"),
    "send_back": Text("已退回補正", "Sent back"),
    "reapply": Text("已建立複驗申請", "Re-inspection started"),
    "withdraw": Text("已撤回申請", "Application withdrawn"),
    "cancel": Text("已取消審驗", "Inspection cancelled"),
    "transfer": Text("業者合併，由存續業者承接", "Taken over after a merger"),
    "rejudged": Text("限制值異動，重新判定", "Judged again under new limits"),
}

_STAGES = (
    (Text("申請", "Application"), (State.DRAFT, State.RETURNED)),
    (Text("受理", "Acceptance"), (State.APPLIED,)),
    (Text("現場審驗", "Inspection"), (State.ACCEPTED, State.INSPECTING)),
    (Text("判定", "Verdict"), (State.CORRECTING, State.CORRECTED)),
)


def progress(state: str, holder: str | None) -> list[tuple[Text, Mark]]:
    if state == State.WITHDRAWN:
        return [(STATE_LABELS[state], "stopped")]
    reached = next((index for index, (_, states) in enumerate(_STAGES) if state in states), len(_STAGES))
    awaits_verdict = state == State.INSPECTING and holder == Role.OFFICE_HEAD
    current = len(_STAGES) - 1 if awaits_verdict else reached
    return [
        (stage, "done" if index < current else "current" if index == current else "todo")
        for index, (stage, _) in enumerate(_STAGES)
    ]
