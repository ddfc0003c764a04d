"""The browser tab that a visitor uses, which outlasts Streamlit's session.

Each tab gets a secret, by which the app's own routes know its visitor. A reload starts a new
session, so a tab that has uploaded keeps the secret in its ``sessionStorage``, and claims its
sounds with it. The secret is never in an address, so no link opens an upload.
"""

import secrets
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any

import streamlit as st

from fusion_ui.parts.components import page_state
from fusion_ui.server.static import address_of
from fusion_ui.state import links, presence
from fusion_ui.state.notice import Notice
from fusion_ui.state.visitor import Visitor, expiry_notice
from fusion_ui.streamlit_internals import PAGE_SCRIPT

_KEY = "tab_secret"


@dataclass
class _Tab:
    """One session's side of the exchange.

    Attributes:
        has_claimed: Whether the tab has said which secret it holds, if any.
        has_expired: Whether that secret's sounds are erased, and the visitor is yet to be told.
    """

    visitor: Visitor = field(default_factory=Visitor)
    secret: str = field(default_factory=lambda: secrets.token_hex(16))
    has_claimed: bool = False
    has_expired: bool = False


def current_visitor() -> Visitor:
    """The visitor whose page is being drawn, with the address that they came by taken up.

    If that asks for a sound of their own, the run ends here until the tab has made its claim.
    """
    # One write, since a newer run can end this one between any two.
    if "tab" not in st.session_state:
        st.session_state.tab = _Tab()
    tab: _Tab = st.session_state.tab
    visitor = tab.visitor
    visitor.origin = st.context.headers.get("origin")
    presence.watch(tab.secret, visitor)

    claim = st.session_state.get(_KEY, {}).get("claim")
    if not tab.has_claimed and isinstance(claim, dict) and claim.get("visit") == visitor.id:
        tab.has_claimed = True
        tab.has_expired = _follow(claim, visitor)
    must_wait = (
        visitor.address is None
        and st.query_params.get("sample") == links.OWN
        and not tab.has_claimed
        and bool(st.context.url)  # or there is no browser that could answer
    )
    if must_wait:
        tell_tab(must_claim=True)
        st.stop()
    links.follow(visitor)
    if tab.has_expired and visitor.missing_sound_notice:
        visitor.missing_sound_notice = expiry_notice()
    elif tab.has_expired:
        visitor.notify(*visitor.notices(), Notice(expiry_notice()))
    tab.has_expired = False
    return visitor


def tell_tab(*, must_claim: bool = False) -> None:
    """Give the tab its secret, and say whether it has sounds to keep that secret for."""
    tab: _Tab = st.session_state.tab
    st.components.v2.component("fusion_tab", js=_script())(
        key=_KEY,
        data={
            "visit": tab.visitor.id,
            "secret": tab.secret,
            "hasSounds": bool(tab.visitor.own_sounds),
            "hasClaimed": tab.has_claimed,
            "mustClaim": must_claim,
            "pageScript": address_of(PAGE_SCRIPT),
        },
        **page_state("claim", "reconnected"),
    )


def _follow(claim: dict[str, Any], visitor: Visitor) -> bool:
    """Give the visitor what the tab held before. Returns whether that has been erased."""
    secret = claim.get("secret")
    if not isinstance(secret, str):
        return False
    earlier = presence.find(secret)
    if earlier is None:
        return True
    # A duplicated tab has a copy of the secret, and must leave the first tab its sounds. After
    # a reload the old connection may only seem to be there, if the network was down.
    is_free = claim.get("isReload") is True or not earlier.session.is_connected()
    if is_free and earlier is not visitor and not visitor.own_sounds and presence.release(secret):
        visitor.take_over(earlier)
        # Its last run may still be at work, so it is erased once more when it has gone for good.
        presence.watch(secrets.token_hex(16), earlier)
    return False


@cache
def _script() -> str:
    return Path(__file__).with_suffix(".js").read_text(encoding="utf-8")
