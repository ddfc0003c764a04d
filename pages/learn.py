"""A lesson on time-frequency resolution, in six steps."""

from fusion_ui import shell
from fusion_ui.learn_page import current_step
from fusion_ui.parts.gate import one_at_a_time

with one_at_a_time():
    shell.page(current_step)
