"""A lesson on time-frequency resolution, in six steps."""

from fusion_ui import shell
from fusion_ui.lessons import current_step
from fusion_ui.messages import Waiting

with shell.page() as visitor:
    current_step(visitor, Waiting())
