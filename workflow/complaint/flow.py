"""The flow table (附表五) and its guards."""

from typing import NamedTuple

from language import Text
from workflow.complaint.states import ACTION_LABELS, OPEN, STATE_LABELS, State
from workflow.machine import NEW, Flow, Step
from workflow.refusals import Conflict
from workflow.roles import ROLE_LABELS, Role

MUST_BE_TOLD = (Role.NCC, Role.WINDOW, Role.APPLICANT)


class Facts(NamedTuple):
    """What the table needs to know beyond the state."""

    commissioning: bool = False
    """The reply being made commissions a measurement."""
    insisted: bool = False
    """The applicant still has doubts, and nothing has been commissioned or shared since."""
    may_reopen: bool = False
    """The case was archived recently enough for the applicant to insist."""
    measurement_state: str | None = None
    """Of the case's own measurement."""
    measurement_delivered: bool = False
    shared_state: str | None = State.COMMISSIONED
    """Of the station's measurement, which the case is about to share."""
    untold: tuple[Role, ...] = MUST_BE_TOLD


def _everyone_told(facts: Facts) -> None:
    if facts.untold:
        who = [ROLE_LABELS[party] for party in facts.untold]
        raise Conflict(
            "not_everyone_told",
            Text(
                f"依要點四(七)，須陳報 NCC、知會窗口並回覆申請人後，始得歸檔。"
                f"尚未送達：{'、'.join(w.zh for w in who)}。"
                "請等候郵件寄出，或列印信件寄出後登錄「已郵寄」。",
                "By clause 四(七), NCC, the window and the applicant must all be told before archiving. "
                f"Not yet told: {', '.join(w.en for w in who)}. "
                "Wait for the mail to go, or post the letter and record it.",
            ),
        )


def _no_commission_owed(facts: Facts) -> None:
    if facts.insisted:
        raise Conflict(
            "commission_owed",
            Text(
                "申請人仍有疑慮，依要點四(一)應委託量測機構量測。請先委託量測，或併用該電臺一年內的量測。",
                "The applicant still has doubts, so clause 四(一) requires a measurement. "
                "Commission one, or share the station's measurement from within the year.",
            ),
        )


def _may_reopen(facts: Facts) -> None:
    if facts.measurement_state:
        raise Conflict(
            "already_measured",
            Text(
                "本案已委託量測並歸檔，不能重新開啟。如有新的疑慮，請另案申訴。",
                "This case was measured and archived, so it cannot be reopened. File a new complaint.",
            ),
        )
    if not facts.may_reopen:
        raise Conflict(
            "too_late_to_reopen",
            Text(
                "本案歸檔已超過可重新開啟的期間，請另案申訴。",
                "This case was archived too long ago. File a new complaint.",
            ),
        )


def _not_delivered(facts: Facts) -> None:
    if facts.measurement_delivered:
        raise Conflict(
            "already_delivered",
            Text(
                "這份報告已回覆給申請人，不能退回。請量測機構以「更正量測報告」提出新版本。",
                "This report has been delivered, so it cannot be sent back. Ask the agency to revise it.",
            ),
        )


def _shares(state: State) -> Step[Facts]:
    sources = (State.DISPATCHED, State.ANSWERED)
    return Step("share", (Role.OPERATOR,), sources, state, when=lambda facts: facts.shared_state == state)


def _outlives_withdrawal(action: str, roles: tuple[Role, ...], state: State) -> Step[Facts]:
    """A visit that has been made is still reported to NCC and the window after the applicant withdraws."""
    return Step(action, roles, (State.WITHDRAWN,), None, when=lambda facts: facts.measurement_state == state)


WINDOW, OPERATOR, AGENCY, WORKER = (Role.WINDOW,), (Role.OPERATOR,), (Role.AGENCY,), (Role.SYSTEM,)
FOR_THE_APPLICANT = (Role.APPLICANT, Role.WINDOW, Role.OPERATOR, Role.NCC)
WITH_AN_OPERATOR = tuple(state for state in OPEN if state not in (State.SUBMITTED, State.LOGGED))

STEPS: list[Step[Facts]] = [
    Step("submit", (Role.APPLICANT,), (NEW,), State.SUBMITTED),
    Step("log", WINDOW, (NEW, State.SUBMITTED), State.LOGGED),
    Step("decline", WINDOW, (State.SUBMITTED, State.LOGGED), State.DECLINED),
    Step("dispatch", WINDOW, (State.LOGGED,), State.DISPATCHED),
    Step("return", OPERATOR, (State.DISPATCHED, State.ANSWERED), State.LOGGED),
    Step("reply", OPERATOR, (State.DISPATCHED,), State.ANSWERED, when=lambda facts: not facts.commissioning),
    Step("reply", OPERATOR, (State.DISPATCHED,), State.COMMISSIONED, when=lambda facts: facts.commissioning),
    Step("insist", FOR_THE_APPLICANT, (State.ANSWERED,), None),
    Step("insist", FOR_THE_APPLICANT, (State.ARCHIVED,), State.ANSWERED, guards=(_may_reopen,)),
    Step("self_measure", OPERATOR, (State.ANSWERED,), None),
    _shares(State.COMMISSIONED),
    _shares(State.CALCULATING),
    _shares(State.MEASURED),
    Step("commission", OPERATOR, (State.ANSWERED,), State.COMMISSIONED),
    Step("schedule", AGENCY, (State.COMMISSIONED,), None),
    Step("cancel_commission", OPERATOR + AGENCY, (State.COMMISSIONED,), State.ANSWERED),
    Step("report", AGENCY, (State.COMMISSIONED,), State.CALCULATING),
    Step("calculated", WORKER, (State.CALCULATING,), State.MEASURED),
    Step("calculation_failed", WORKER, (State.CALCULATING,), State.COMMISSIONED),
    Step("send_back", OPERATOR, (State.MEASURED,), State.COMMISSIONED, guards=(_not_delivered,)),
    Step(
        "revise",
        AGENCY,
        (State.MEASURED, State.DELIVERED, State.ARCHIVED),
        State.CALCULATING,
        when=lambda facts: facts.measurement_state == State.MEASURED,
    ),
    Step("deliver", OPERATOR, (State.MEASURED,), State.DELIVERED),
    Step(
        "archive",
        OPERATOR,
        (State.DELIVERED, State.ANSWERED),
        State.ARCHIVED,
        guards=(_no_commission_owed, _everyone_told),
    ),
    Step("withdraw", (Role.APPLICANT, Role.WINDOW), OPEN, State.WITHDRAWN),
    Step("transfer", (Role.NCC,), (*WITH_AN_OPERATOR, State.ARCHIVED), None),
    _outlives_withdrawal("cancel_commission", OPERATOR + AGENCY, State.COMMISSIONED),
    _outlives_withdrawal("report", AGENCY, State.COMMISSIONED),
    _outlives_withdrawal("calculated", WORKER, State.CALCULATING),
    _outlives_withdrawal("calculation_failed", WORKER, State.CALCULATING),
    _outlives_withdrawal("revise", AGENCY, State.MEASURED),
]

FLOW = Flow(STATE_LABELS, ACTION_LABELS, STEPS)
