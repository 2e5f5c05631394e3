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
SIGNS_IN = web.AppKey("signs_in", bool)
SIGN_IN, SIGN_OUT = "auth/sign-in", "auth/sign-out"
"""Relative to the page, which a proxy may serve under a path."""


async def who_am_i(request: web.Request) -> web.Response:
    person = request.get(PERSON)
    sign_in, sign_out = (SIGN_IN, SIGN_OUT) if request.app.get(SIGNS_IN) else (None, None)
    name, role = (person.name, person.role) if person else (None, None)
    return reply({"name": name, "role": role, "sign_in": sign_in, "sign_out": sign_out})


def require(request: web.Request, role: Role) -> Person | None:
    """None for a machine, or where nobody signs in: the guard has then let the request through on other grounds."""
    person = request.get(PERSON)
    if person and ROLES.index(person.role) < ROLES.index(role):
        raise Refusal(403, f"this needs the role {role}, and {person.name} has the role {person.role}")
    return person
