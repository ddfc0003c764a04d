from .clip import Audio as Audio
from .load import load_audio as load_audio
