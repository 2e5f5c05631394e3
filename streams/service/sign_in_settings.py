"""Which OpenID Connect provider vouches for people, and how its claims give a name and a role."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from schemas.errors import BarrierwatchError, did_you_mean
from streams.service.addresses import is_protected
from streams.service.people import ROLES, Person
from streams.service.replies import Refusal

MIN_SECRET_CHARACTERS = 16
MAX_SESSION_HOURS = 24 * 31
_MAX_NAME_CHARACTERS = 200


@dataclass(frozen=True)
class SignInSettings:
    """Raises BarrierwatchError for settings that could not work, or would not protect."""

    issuer: str
    client_id: str
    client_secret: str = field(repr=False)
    public_url: str
    """The page's address as browsers know it."""
    role_claim: str = "roles"
    roles: tuple[tuple[str, str], ...] = tuple((role, role) for role in ROLES)
    """Each role, with a value of the claim that gives it."""
    name_claim: str = "name"
    scopes: str = "openid profile"
    audience: str | None = None
    """What a bearer token must be meant for, if not the client id."""
    session_hours: float = 13
    """A twelve-hour shift and its handovers."""

    def __post_init__(self) -> None:
        for flag, url in (("--oidc-issuer", self.issuer), ("--public-url", self.public_url)):
            if not is_protected(url) or set(url) & set("?#@ "):
                raise BarrierwatchError(f"{flag} should be a plain https:// address; http:// will do only on loopback")
        if len(self.client_secret) < MIN_SECRET_CHARACTERS:
            raise BarrierwatchError(f"the client secret is at least {MIN_SECRET_CHARACTERS} characters")
        for role, value in self.roles:
            if role not in ROLES:
                raise BarrierwatchError(f"{role!r} is not one of {', '.join(ROLES)}{did_you_mean(role, ROLES)}")
            if not value:
                raise BarrierwatchError(f"say which value gives the role, as --oidc-role {role}=VALUE")
        if not 0 < self.session_hours <= MAX_SESSION_HOURS:
            raise BarrierwatchError(f"--oidc-session-hours is above 0 and at most {MAX_SESSION_HOURS}")

    def url(self, path: str = "") -> str:
        return f"{self.public_url.rstrip('/')}/{path}"

    def is_complete(self, claims: Mapping[str, Any]) -> bool:
        return None not in (_claim(claims, self.name_claim), _claim(claims, self.role_claim))

    def person(self, claims: Mapping[str, Any]) -> Person:
        """With the highest role that verified claims give, or a 403."""
        name, held = _claim(claims, self.name_claim), _claim(claims, self.role_claim)
        name = name if isinstance(name, str) and name.strip() else claims["sub"]
        name = " ".join("".join(c if c.isprintable() else " " for c in name).split())[:_MAX_NAME_CHARACTERS]
        given = {role for role, value in self.roles if value in (held if isinstance(held, list) else [held])}
        for role in reversed(ROLES):
            if role in given:
                return Person(name, role)
        raise Refusal(403, f"{name} has no role here: no value of the claim `{self.role_claim}` gives one")


def _claim(claims: Mapping[str, Any], name: str) -> Any:
    """Dots lead into objects, unless a claim has the whole name: some are named by a URL."""
    if name in claims:
        return claims[name]
    found: Any = claims
    for part in name.split("."):
        found = found.get(part) if isinstance(found, Mapping) else None
    return found
