import time
from concurrent.futures import ThreadPoolExecutor
from unittest.mock import MagicMock

from fusion_ui.computing.shared_results import computed_once


def test_visitors_who_ask_together_or_later_share_one_call():
    calls = []

    def slow_square(number):
        calls.append(number)
        time.sleep(0.05)
        return number**2

    def ask(number):
        return computed_once(MagicMock(), slow_square, number)

    with ThreadPoolExecutor(6) as visitors:
        assert list(visitors.map(ask, [2, 3] * 3)) == [4, 9] * 3
    assert ask(2) == 4
    assert sorted(calls) == [2, 3]
