"""The main page: a sound, its spectrograms and their fusion."""

from functools import partial

from fusion_ui import shell
from fusion_ui.controls import sidebar
from fusion_ui.downloads import downloads
from fusion_ui.messages import Waiting
from fusion_ui.scenes import fusion_scene
from fusion_ui.sound_picker import sound_picker
from fusion_ui.stage import stage
from fusion_ui.visitor import Visitor


def main(visitor: Visitor, waiting: Waiting) -> None:
    sidebar(visitor)
    sound_picker(visitor, waiting)
    if shown := stage(visitor, partial(fusion_scene, visitor, waiting), visitor.display):
        subject, scene = shown
        downloads(visitor, subject, is_fused=scene.fusable_span is None)


shell.page(main)
