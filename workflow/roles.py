"""Who acts: roles, the organisations that hold them, and the actor behind a request."""

from dataclasses import dataclass
from enum import StrEnum

from language import Text


class Role(StrEnum):
    WINDOW = "window"  # 窗口服務人員
    OPERATOR = "operator"  # 受理業者
    AGENCY = "agency"  # 量測機構
    NCC = "ncc"  # 本會
    APPLICANT = "applicant"  # 申請人
    BROADCASTER = "broadcaster"
    INSPECTOR = "inspector"  # 審驗人員
    OFFICE_HEAD = "office_head"  # 審驗單位主管
    ADMIN = "admin"
    SYSTEM = "system"  # workers and timers


class OrganisationKind(StrEnum):
    WINDOW = "window"
    OPERATOR = "operator"
    AGENCY = "agency"
    NCC = "ncc"
    BROADCASTER = "broadcaster"
    OFFICE = "office"  # 區監理處


ROLE_LABELS: dict[str, Text] = {
    Role.WINDOW: Text("服務窗口", "Service window"),
    Role.OPERATOR: Text("受理業者", "Operator"),
    Role.AGENCY: Text("量測機構", "Measurement agency"),
    Role.NCC: Text("NCC", "NCC"),
    Role.APPLICANT: Text("申請人", "Applicant"),
    Role.BROADCASTER: Text("廣播業者", "Broadcaster"),
    Role.INSPECTOR: Text("審驗人員", "Inspector"),
    Role.OFFICE_HEAD: Text("審驗單位主管", "Head of regional office"),
    Role.ADMIN: Text("系統管理員", "Administrator"),
    Role.SYSTEM: Text("系統", "System"),
}

KIND_LABELS: dict[str, Text] = {
    OrganisationKind.WINDOW: Text("服務窗口", "Service window"),
    OrganisationKind.OPERATOR: Text("電信業者", "Operator"),
    OrganisationKind.AGENCY: Text("量測機構", "Measurement agency"),
    OrganisationKind.NCC: Text("NCC", "NCC"),
    OrganisationKind.BROADCASTER: Text("廣播業者", "Broadcaster"),
    OrganisationKind.OFFICE: Text("NCC 區監理處", "NCC regional office"),
}

ROLES_OF_KIND: dict[str, tuple[Role, ...]] = {
    OrganisationKind.WINDOW: (Role.WINDOW,),
    OrganisationKind.OPERATOR: (Role.OPERATOR,),
    OrganisationKind.AGENCY: (Role.AGENCY,),
    OrganisationKind.NCC: (Role.NCC,),
    OrganisationKind.BROADCASTER: (Role.BROADCASTER,),
    OrganisationKind.OFFICE: (Role.INSPECTOR, Role.OFFICE_HEAD),
}


@dataclass(frozen=True, slots=True)
class Actor:
    """A member of staff, an applicant (who has only ``case_id``), or the system."""

    role: Role
    user_id: int | None = None
    organisation_id: int | None = None
    name: str = ""
    phone: str | None = None
    mobile: str | None = None
    manager: bool = False
    case_id: int | None = None


SYSTEM = Actor(Role.SYSTEM)
