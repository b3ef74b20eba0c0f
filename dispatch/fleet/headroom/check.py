"""The independent check of the headroom."""

from dispatch.fleet.common.accounts import Amounts, Arrays
from dispatch.fleet.common.audit import Audit
from dispatch.fleet.common.duties import Duty, Miss

_MISSED = Miss(
    Duty.RESERVES, "The {rule} can no longer be kept for {when}: up to {amount} MW are missing."
)


def check(audit: Audit, headroom: Arrays, run: Amounts) -> None:
    setting, accounts = audit.values.setting, audit.accounts
    up_mw = setting("headroom.up_mw") + setting("headroom.up_share") * audit.values.forecast_mw
    size = accounts["net_mw"][accounts.has("room_up_mw")].sum(axis=0)
    for rule, asked_mw, account in (
        ("upward headroom", up_mw, "room_up_mw"),
        ("downward headroom", setting("headroom.down_mw"), "room_down_mw"),
    ):
        lack = asked_mw - accounts[account].sum(axis=0, keepdims=True)
        audit.require(rule, ("The fleet",), lack, size, _MISSED)
