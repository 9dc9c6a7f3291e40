"""A solver's process seldom collects garbage, so a search must free its arrays without that."""

import gc
import weakref

import pytest

from cofire_desktop.solve.branch_and_price.master import Master
from cofire_desktop.solve.run import solve
from tests.fleets import fleet
from tests.random_books import as_inputs


@pytest.mark.parametrize("plants_compete", [True, False])
def test_no_master_outlives_its_search(plants_compete, monkeypatch):
    made, make = [], Master.__init__

    def watched(master, *arguments):
        made.append(weakref.ref(master))
        make(master, *arguments)

    monkeypatch.setattr(Master, "__init__", watched)
    inputs = as_inputs(fleet(2, plants=4, suppliers=200, mills=10, periods=4))
    gc.disable()
    try:
        solve(inputs.with_settings(plants_compete=plants_compete), workers=1)
        assert made
        assert not [master for master in made if master()]
    finally:
        gc.enable()
