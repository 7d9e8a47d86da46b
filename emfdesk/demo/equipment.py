"""What the demo's agencies need before they may measure."""

from datetime import date

from actions.accounts.sessions import actor_by_email
from actions.accreditation import accredit
from actions.desk import Desk
from emfdesk.demo import cast


def equip(desk: Desk, valid_from: date, valid_until: date) -> None:
    period = {"valid_from": valid_from, "valid_until": valid_until, "reference": "示範字第0001號"}
    for agency in cast.AGENCIES:
        accredit(desk, actor_by_email(desk, cast.STAFF["ncc"].email), {"agency": agency, **period})
