import json

import pytest

import surface
from product import RELEASES


@pytest.mark.parametrize("release", RELEASES, ids=lambda folder: folder.name)
def test_scripts_and_models_keep_working(application, release):
    released = json.loads((release / "surface/algorithms.json").read_text())

    current = surface.algorithms(application.processingRegistry().providerById("changegrpc"))

    assert list(surface.breaks(released, current)) == []
