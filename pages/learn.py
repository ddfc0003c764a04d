"""A lesson on time-frequency resolution, in six steps."""

from fusion_ui import shell
from fusion_ui.learn_page import current_step

shell.page(current_step)
