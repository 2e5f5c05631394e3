"""The person behind a request, where the service has verified one, and what each role may do."""

from dataclasses import dataclass
from typing import Literal, get_args

from aiohttp import web

from streams.service.replies import Refusal, reply

Role = Literal["viewer", "operator", "approver"]
ROLES: tuple[Role, ...] = get_args(Role)
"""Each may do all that those before it may."""


@dataclass(frozen=True)
class Person:
    name: str
    role: Role


PERSON = web.RequestKey("person", Person)


async def who_am_i(request: web.Request) -> web.Response:
    person = request.get(PERSON)
    return reply({"name": person and person.name, "role": person and person.role, "sign_in": None, "sign_out": None})


def require(request: web.Request, role: Role) -> Person | None:
    """None for a machine, or where nobody signs in: the guard has then let the request through on other grounds."""
    person = request.get(PERSON)
    if person and ROLES.index(person.role) < ROLES.index(role):
        raise Refusal(403, f"this needs the role {role}, and {person.name} has the role {person.role}")
    return person
