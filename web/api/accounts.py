"""Staff accounts."""

from fastapi import APIRouter
from pydantic import BaseModel

from actions.accounts.people import NewUser, create_user, list_users
from web.call import Body, Caller
from web.openapi import takes

router = APIRouter(tags=["accounts"])


class User(BaseModel, from_attributes=True):
    id: int
    email: str
    name: str
    role: str
    organisation_id: int | None
    manager: bool
    active: bool


@router.get("/users")
def users(call: Caller) -> list[User]:
    return [User.model_validate(row) for row in list_users(call.desk, call.actor)]


@router.post("/users", status_code=201, openapi_extra=takes(NewUser))
def add_user(call: Caller, body: Body) -> User:
    user_id = create_user(call.desk, call.actor, body)
    return next(user for user in users(call) if user.id == user_id)
