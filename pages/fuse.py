"""The main page: a sound, its spectrograms and their fusion."""

from functools import partial

from fusion_ui import labels, shell
from fusion_ui.computing.scenes import fusion_scene
from fusion_ui.fuse_page.downloads import downloads
from fusion_ui.holdings.visitor import Visitor
from fusion_ui.parts.messages import Waiting
from fusion_ui.parts.sound_picker import sound_picker
from fusion_ui.parts.stage import stage
from fusion_ui.sidebar.controls import sidebar


def main(visitor: Visitor, waiting: Waiting) -> None:
    sidebar(visitor)
    sound_picker(visitor, waiting)
    make_scene = partial(fusion_scene, visitor, waiting)
    addon = partial(labels.addon, visitor, waiting)
    if shown := stage(visitor, make_scene, visitor.display, can_save=True, addon=addon):
        _, scene = shown
        downloads(visitor, is_fused=scene.fusable_span is None)


shell.page(main)
