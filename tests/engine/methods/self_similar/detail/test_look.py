"""What `self-similar-detail` adds to a picture, and where it adds nothing."""

import numpy as np
import pytest
from scipy.ndimage import binary_erosion, gaussian_filter
from skimage import data

import engine
from engine.core.pixels import converted
from tests.benchmarks.pairs import filtered, lens, reduced_pair, saved_as_jpeg, with_noise
from tests.pictures import largest_difference, lettering

DETAIL = "self-similar-detail"
GRAVEL = data.gravel()[100:196, 100:196]
SKY = np.uint8(np.add.outer(np.arange(96) * 0.5, np.arange(96) * 0.2) + 110)


def detail(pixels, *scale, **options):
    return engine.zoom(pixels, *scale, method=DETAIL, **options).astype(float)


def added(pixels, *scale, **options):
    return detail(pixels, *scale, **options) - engine.zoom(pixels, *scale, **options)


def finest(values):
    """The RMS of the top octave."""
    values = values.astype(float)
    return (values - gaussian_filter(values, 1, axes=(0, 1))).std()


@pytest.mark.parametrize("scale", [1.1, 3, 20])
def test_no_detail_is_exactly_the_self_similar_zoom(scale):
    face = data.astronaut()[80:112, 190:222]
    assert np.array_equal(detail(face, scale, detail=0), engine.zoom(face, scale))


def test_the_amount_grows_from_nothing():
    little, usual, most = (added(GRAVEL, 4, detail=amount).std() for amount in (0.02, 1, 2))
    assert 0 < 10 * little < usual < most / 1.3


@pytest.mark.parametrize("amount", [-0.1, 2.1, "auto", np.nan])
def test_a_wrong_amount_is_refused(amount):
    with pytest.raises(ValueError, match="detail must be"):
        detail(GRAVEL, 2, detail=amount)


def test_it_fades_in_from_one_to_one():
    assert np.array_equal(detail(GRAVEL, 1), GRAVEL)
    assert np.abs(added(GRAVEL, size=(97, 97))).max() <= 1
    assert added(GRAVEL, 1.125).std() < added(GRAVEL, 2).std() / 2


@pytest.mark.parametrize("scale", [4, 8, 16, 50, 256])
def test_a_texture_never_runs_out(scale):
    view = {"size": (256, 256), "region": (30, 30, 30 + 256 / scale, 30 + 256 / scale)}
    deep = converted(GRAVEL, np.float32)
    assert 255 * finest(detail(deep, **view)) > max(
        1.3 * 255 * finest(engine.zoom(deep, **view)), 0.29
    )


@pytest.mark.parametrize(("scale", "next_scale"), [(2.1, 2.2), (3.3, 3.4), (4.2, 4.3), (8.9, 9.1)])
def test_the_texture_stays_put_when_the_next_level_takes_over(scale, next_scale):
    side = 40 * 32 // round(scale * 8)
    both = (
        added(GRAVEL, size=(round(side * s),) * 2, region=(4, 4, 4 + side, 4 + side))
        for s in (scale, next_scale)
    )
    first, second = (
        engine.zoom(np.float32(each), size=(400, 400), method="bicubic") for each in both
    )
    assert np.corrcoef(first.ravel(), second.ravel())[0, 1] > 0.75


@pytest.mark.parametrize(
    "smooth",
    [
        SKY,
        saved_as_jpeg(SKY, 40),
        converted(filtered(data.gravel()[:96, :96], lens(4)), np.uint8),
        with_noise(SKY, 0.7),
    ],
    ids=["sky", "JPEG blocks", "out of focus", "faint grain"],
)
@pytest.mark.parametrize("scale", [4, 16])
def test_what_is_smooth_gets_no_texture(smooth, scale):
    deep, view = converted(smooth, np.float32), {"region": (24, 24, 72, 72)}
    ours, plain = (255 * finest(zoom(deep, scale, **view)) for zoom in (detail, engine.zoom))
    assert ours**2 - plain**2 < 1 / 12  # Less than rounding to 8 bits adds.


def test_what_is_out_of_focus_is_not_steepened():
    soft = reduced_pair(
        "", converted(filtered(data.astronaut()[:320, 100:420], lens(5)), np.uint8), 4
    )
    assert soft.gain(DETAIL, "lanczos", denoise=0, deblur=0, dehalo=0) > -3


def test_a_jpegs_blocks_do_not_come_back():
    def steps_between_blocks(pixels):
        return np.square(np.diff(pixels[:160].astype(float), axis=1))[:, 15::16].mean()

    blocky = converted(saved_as_jpeg(data.camera()[:256, 280:], 30), np.float32)
    plain, clean = engine.zoom(blocky, 2, method="lanczos"), engine.zoom(blocky, 2)
    plain, clean, ours = map(steps_between_blocks, (plain, clean, detail(blocky, 2)))
    assert ours - clean < (plain - clean) / 4


@pytest.mark.parametrize("quality", [None, 80])
def test_the_paper_around_print_stays_clean(quality):
    page = lettering()[:120, :160]
    paper = binary_erosion(engine.zoom(page, 4, method="nearest")[:, :, 0] == 230, iterations=8)
    source = saved_as_jpeg(page, quality) if quality else page
    ours, plain = (zoom(source, 4)[:, :, 0][paper].std() for zoom in (detail, engine.zoom))
    assert ours < 1.1 * plain + 0.1
    assert ours < engine.zoom(source, 4, method="lanczos")[:, :, 0][paper].std()


def test_paint_between_hard_edges_gets_no_texture():
    ribs = with_noise(np.uint8(90 + 90 * (np.arange(96) // 8 % 2) * np.ones((96, 1))), 1)
    middles = np.s_[64:-64, 48:-48:32]
    ours, plain = (np.diff(zoom(ribs, 4)[middles] * 1.0, axis=0) for zoom in (detail, engine.zoom))
    assert ours.std() < 1.1 * plain.std()


def test_a_slanted_edge_is_steeper_and_has_no_halo():
    y, x = np.indices((64, 64))
    edge = with_noise(np.float32(np.clip(x - 0.3 * y - 22, 0, 1.5) / 4 + 0.3), 0.3)

    ours, plain = (zoom(edge, 8).astype(float) for zoom in (detail, engine.zoom))
    width, plain_width = (((each > 91) & (each < 158)).sum() for each in (ours, plain))
    assert width < 0.8 * plain_width
    assert plain.min() - 2 <= ours.min() < ours.max() <= plain.max() + 2
    # A faint halo would run all along the edge, over a thousand pixels.
    assert ((ours < plain.min() - 1) | (ours > plain.max() + 1)).sum() < 50


def test_a_staircase_is_straighter():
    y, x = np.indices((64, 64))
    stairs = np.float32(x - 0.4 * y > 20) / 2 + 0.25

    def wobble(zoom):
        places = zoom(stairs, 8, deblur=0)[64:-64].sum(axis=1)
        return (places - gaussian_filter(places, 16))[64:-64].std()

    assert wobble(detail) < 0.85 * wobble(engine.zoom)


def test_a_wobbly_outline_comes_out_smooth():
    y, x = np.indices((96, 64))
    jitter = np.random.default_rng(0).normal(0, 0.15, (96, 1))
    outline = np.float32(np.clip(x - 0.2 * y - 20 + jitter, 0, 1) / 2 + 0.25)

    def wobble(zoom):
        places = zoom(outline, 4, denoise=0, deblur=0)[32:-32].sum(axis=1)
        return (places - gaussian_filter(places, 8))[32:-32].std()

    assert wobble(detail) < 0.6 * wobble(engine.zoom)


def test_a_small_face_keeps_its_skin():
    face = reduced_pair("", data.astronaut()[:256, 96:352], 4)
    cheeks_and_brow = np.s_[120:140, 88:112], np.s_[120:136, 140:160], np.s_[72:88, 104:152]
    ours, plain = (face.enlarged(method).astype(float) for method in (DETAIL, "lanczos"))
    for skin in cheeks_and_brow:
        assert finest(ours[skin]) < 1.1 * finest(face.truth[skin])
    assert face.score(np.uint8(ours)).psnr > face.score(np.uint8(plain)).psnr


@pytest.mark.parametrize("tone", [(240, 200, 178), (198, 140, 105), (130, 85, 60), (72, 46, 36)])
def test_pores_turn_into_no_maze_on_any_skin(tone):
    """The same relief in a mossy green is sharpened."""
    pores = gaussian_filter(np.random.default_rng(0).normal(0, 9, (46, 90, 1)), (0.55, 0.55, 0))
    pores[:16] = 0  # With that, and under 48 rows, "auto" takes them for no noise.

    def mottle(colour, method):
        """The strength of what is about as fine as the source's pixels."""
        options = {"method": method, "denoise": 0, "deblur": 0, "dehalo": 0}
        green = engine.zoom(np.uint8(pores + colour), 6, **options)[:, :, 1].astype(float)
        return (gaussian_filter(green, 1.5) - gaussian_filter(green, 4)).std()

    plain = mottle(tone, "lanczos")
    assert 0.6 * plain < mottle(tone, DETAIL) < plain < mottle((100, 130, 80), DETAIL) / 1.2


def test_coloured_lettering_leaves_its_ground_flat():
    ink = (lettering()[:120, :160, :1] - 30) / 200
    page = np.uint8(ink * [35, 35, 35] + (1 - ink) * [60, 60, 230])
    ground = binary_erosion(engine.zoom(page, 4, method="nearest")[:, :, 2] == 35, iterations=6)
    ours, plain = (np.abs(zoom(page, 4)[ground] - 35.0) for zoom in (detail, engine.zoom))
    assert ours.max() <= plain.max() + 2
    assert ours.mean() < 1.1 * plain.mean() + 0.1


@pytest.mark.parametrize("sigma", [0.3, 0.6, 1.5, 3, 8])
def test_grain_and_dither_keep_most_of_their_strength(sigma):
    def strength(method):
        values = engine.zoom(converted(with_noise(SKY, sigma), np.float32), 4, method=method)
        return (values - gaussian_filter(values, 8))[32:-32, 32:-32].std()

    assert 0.7 < strength(DETAIL) / strength("lanczos") < 1.2


@pytest.mark.parametrize("scale", [4, 16])
@pytest.mark.parametrize("side", [47, 48])
def test_texture_repeats_across_a_wrapped_edge(scale, side):
    """Unrelated textures would meet in a step, where a fine one's neighbours are alike."""
    relief = gaussian_filter(np.random.default_rng(0).normal(0, 1, (side, side)), 1.2, mode="wrap")
    tile, plain = np.float32(0.5 + relief / 3), {"denoise": 0, "deblur": 0, "dehalo": 0}
    calm, rough = (detail(tile, scale, wrap="both", detail=each, **plain) for each in (1, 2))
    for texture in (rough - calm, (rough - calm).T):
        steps = np.square(texture - np.roll(texture, 1, axis=0)).mean(axis=1)
        assert steps[0] < 1.1 * np.quantile(steps[1:], 0.95)


def test_faint_stars_survive_the_cleaning():
    sky = np.full((96, 96), 25, np.uint8)
    sky[8::16, 8::16] += 18
    sky = with_noise(sky, 4)
    heights = {
        method: engine.zoom(sky, 4, method=method)[33::64, 33::64].mean() - 25
        for method in ("lanczos", "self-similar", DETAIL)
    }
    assert heights[DETAIL] > 0.8 * heights["lanczos"] > heights["self-similar"]


def test_cleaning_that_is_asked_for_is_not_undone():
    noisy = with_noise(SKY, 4)
    assert finest(detail(noisy, 2, denoise=40)) < finest(detail(noisy, 2)) / 2


def test_the_depths_agree_and_an_opaque_picture_stays_opaque():
    face = data.astronaut()[80:128, 190:246]
    deep = engine.zoom(converted(face, np.uint16), 5, method=DETAIL)
    assert largest_difference(converted(deep, np.uint8), detail(face, 5)) <= 1
    opaque = np.dstack([GRAVEL, np.full_like(GRAVEL, 255)])
    assert (detail(opaque, 5)[:, :, 1] == 255).all()
    assert finest(detail(opaque, 5)[:, :, 0]) == pytest.approx(finest(detail(GRAVEL, 5)), rel=0.05)
