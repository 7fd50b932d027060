"""The dialogs that share out work. Each shows a preview, and changes nothing until that is accepted."""

from app.window.sharing.pollster_out import PollsterOutDialog
from app.window.sharing.rebalance import RebalanceDialog
from app.window.sharing.share import ShareDialog

__all__ = ["PollsterOutDialog", "RebalanceDialog", "ShareDialog"]
