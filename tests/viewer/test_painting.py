import numpy as np
import pytest
from scipy import ndimage

from engine.core.geometry import Grid, Region, Size
from tests.pictures import noise
from viewer.images import as_photo
from viewer.model.placement import Layer, Placement
from viewer.widgets.painting import Surface


@pytest.mark.parametrize("channels", [1, 3, 4])
def test_part_of_a_stretched_picture_is_its_bilinear_enlargement(qtbot, channels):
    pixels = noise(40, 50, channels).reshape(40, 50, channels)
    pixels[:, :, 3:] = 255
    layer = Layer(Grid(Region(0, 0, 50, 40), Size(50, 40)), pixels)
    placement = Placement(Grid(Region(20, 10, 35, 22), Size(60, 48)), 0, 0)
    surface = Surface()
    qtbot.addWidget(surface)
    surface.resize(60, 48)
    surface.paint = lambda painter, bounds: painter.layers([layer], placement, bounds)
    shown = as_photo(surface.grab().toImage()).pixels[:, :, :3]
    whole = ndimage.zoom(1.0 * pixels[:, :, :3], (4, 4, 1), order=1, grid_mode=True, mode="nearest")
    inside = np.s_[2:-2, 2:-2]  # Qt repeats the outermost pixels of a part.
    assert np.abs(shown - whole[40:88, 80:140])[inside].max() < 4
