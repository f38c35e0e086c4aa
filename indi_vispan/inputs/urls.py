"""Keeping the secrets in a URL out of messages, properties and logs."""

import re

from .text import printable

HIDDEN = "***"
_SCHEME = re.compile(r"[a-z][a-z0-9+.-]{1,15}://", re.IGNORECASE)
_WITHOUT_SCHEME = re.compile(r"[^/\s:]{1,200}:.*@|[^?]*\?.*=")  # a URL typed without its scheme
_PARAMETER = re.compile(r"(?<=[?&;])([^=&;?#/]{1,60})=[^&]*")
_SECRET_NAME = re.compile(r"pass|pw|secret|token|key|auth|sig|cred|identity|session|login|user", re.IGNORECASE)


def is_url(source: str) -> bool:
    return bool(_SCHEME.match(source))


def redact(source: str) -> str:
    """One source, fit to show: its user name and password, and parameters such as `token=`, become `***`."""
    scheme = _SCHEME.search(source)
    if not scheme and not _WITHOUT_SCHEME.match(source):
        return printable(source)
    start = scheme.end() if scheme else 0
    rest = _PARAMETER.sub(lambda p: f"{p[1]}={HIDDEN}" if _SECRET_NAME.search(p[1]) else p[0], source[start:])
    # A password may hold any character unescaped, so once one may have begun, hide up to the last @.
    if re.match(r"[^/?#]*[:@]", rest):
        if "@" in rest:
            rest = f"{HIDDEN}@{rest.rpartition('@')[2]}"
        elif not re.match(r"(\[[^]/]*\]|[^:/]*)(:\d*)?([/?#]|$)", rest):  # not a port either
            rest = f"{rest.partition(':')[0]}:{HIDDEN}"
    return printable(source[:start] + rest)


def redact_message(message: str) -> str:
    """Any text, with every URL in it redacted."""
    return re.sub(r"://\S*[^\s:]", lambda found: redact("url" + found[0])[3:], message)
