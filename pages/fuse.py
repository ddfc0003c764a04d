"""The main page: a sound, its spectrograms and their fusion."""

from fusion_ui import shell
from fusion_ui.fuse_page.pictures import pictures
from fusion_ui.parts.messages import Waiting
from fusion_ui.parts.sound_picker import sound_picker
from fusion_ui.sidebar.controls import sidebar
from fusion_ui.state.visitor import Visitor


def main(visitor: Visitor, _: Waiting) -> None:
    # η is drawn with the pictures, unless there will be none.
    eta_place = sidebar(visitor, without="" if visitor.missing_sound_notice else "eta")
    sound_picker(visitor)
    pictures(visitor, eta_place)


shell.page(main)
