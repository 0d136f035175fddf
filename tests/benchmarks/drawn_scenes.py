"""Scenes that no camera took, drawn at random: text, diagrams and smooth data."""

import string

import numpy as np
from PIL import Image, ImageDraw, ImageFont
from scipy.ndimage import distance_transform_edt, gaussian_filter


def text(random, side, scale):
    """Lines of print, whose letters are 7 to 28 pixels high once reduced by `scale`."""
    paper, ink = _two_tones(random)
    page, top = Image.new("L", (side, side), paper), 0
    size = round(scale * 7 * 4 ** random.random() ** 1.5)
    font, weight = ImageFont.load_default(size), size * random.choice([0, 0, 0.01, 0.025])
    letters = [*string.ascii_lowercase * 3, *string.ascii_uppercase, *string.digits, *" " * 20]
    spacing, fill = random.uniform(1.1, 1.8), random.choice([1, 1, 0.5])
    while top < side:
        line = "".join(random.choice(letters, round(fill * 2.2 * side / size)))
        ImageDraw.Draw(page).text((0, top), line, ink, font, stroke_width=weight)
        top += spacing * size
    return np.asarray(page)


def diagram(random, side):
    """Flat shapes and lines, whose edges may be soft."""
    sheet = Image.new("L", (3 * side, 3 * side), _two_tones(random)[0])
    pen = ImageDraw.Draw(sheet)
    for _ in range(random.integers(8, 40)):
        corners, tone = random.uniform(0, 3 * side, (2, 2)), int(random.integers(256))
        box = np.sort(corners, axis=0).ravel().tolist()
        if random.random() < 0.4:
            pen.line(corners.ravel().tolist(), tone, int(random.integers(3, 24)))
        else:
            (pen.rectangle if random.random() < 0.6 else pen.ellipse)(box, tone)
    return gaussian_filter(np.asarray(sheet.reduce(3)), random.choice([0, 0, 0.7, 1.5]))


def table(random, side):
    """Flat cells of a few tones, whose edges follow the pixels and may be soft."""
    tones = random.integers(256, size=random.integers(2, 6), dtype=np.uint8)
    height, width = random.integers(16, 70, size=2)
    cells = random.choice(tones, (side // height + 1, side // width + 1))
    sheet = cells.repeat(height, axis=0).repeat(width, axis=1)[:side, :side]
    return gaussian_filter(sheet, random.choice([0, 0, 0.6, 1]))


def smooth_data(random, side, scale):
    """From 0 to 1: clouds, or blobs on a faint ground, as an instrument measures them."""
    frequency = np.hypot(np.fft.fftfreq(side)[:, np.newaxis], np.fft.rfftfreq(side))
    spectrum = np.fft.rfft2(random.normal(size=(side, side)))
    slope, knee = random.uniform(1, 2.6), 10 ** random.uniform(-2.3, -1.3)
    field = np.fft.irfft2(spectrum * (frequency + knee) ** -slope, (side, side))
    field /= field.std()
    if random.random() < 0.3:
        field = np.abs(field)  # Valleys and ridges.
    elif random.random() < 0.6:
        blobs = gaussian_filter(random.normal(size=(side, side)), scale * random.uniform(3, 10))
        field += random.uniform(8, 50) * (blobs > random.uniform(0.5, 2.5) * blobs.std())
    field = gaussian_filter(field, scale * random.uniform(0.1, 1.3))
    return np.float32(0.05 + random.uniform(0.5, 0.9) * (field - field.min()) / np.ptp(field))


def terrain(random, side, scale):
    """From 0 to 1: slopes that rise from winding valleys, large and small, to sharp ridges."""
    heights, size = np.zeros((side, side)), scale * random.uniform(3, 12)
    for octave in range(random.integers(1, 4)):
        winding = gaussian_filter(random.normal(size=(side, side)), size / 2**octave)
        valleys = np.abs(winding) < 0.06 * winding.std()
        slopes = distance_transform_edt(~valleys) ** random.uniform(0.7, 1.1)
        heights += random.uniform(0.5, 1) ** octave * slopes
    heights = gaussian_filter(heights, scale * random.uniform(0.15, 0.7)) * random.choice([-1, 1])
    heights += random.uniform(0, 6) * heights.std() * smooth_data(random, side, 2 * scale)
    roughness = gaussian_filter(random.normal(size=(side, side)), scale * random.uniform(0, 0.6))
    heights += random.uniform(0, 0.06) * heights.std() / roughness.std() * roughness
    return np.float32((heights - heights.min()) / np.ptp(heights))


def pattern(random, side, scale):
    """From 0 to 1: a wall, a floor or a weave, at a slant, whose joints are soft."""
    slant = random.normal(0, 0.1) if random.random() < 0.7 else random.uniform(0, np.pi)
    y, x = np.indices((side, side)) / (1 + random.uniform(0, 0.4) * np.arange(side) / side)
    across, along = y * np.cos(slant) + x * np.sin(slant), x * np.cos(slant) - y * np.sin(slant)
    height, joint = scale * random.uniform(6, 30), scale * random.uniform(1, 4)
    along += across // height * random.uniform(0, 100)
    joints = (across % height < joint) | (along % (height * random.uniform(1, 6)) < joint)
    field = joints * random.choice([-1, 1]) * random.uniform(0.1, 0.35)
    field += random.normal(0, random.uniform(0.01, 0.06), field.shape)
    field = gaussian_filter(field, scale * random.uniform(0.25, 0.8))
    field += random.uniform(0, 1.5) * (field - gaussian_filter(field, scale * random.uniform(1, 2)))
    wear = random.uniform(0, 0.2) * (smooth_data(random, side, scale) - 0.5)
    return np.float32(0.5 + (field + wear).T if random.random() < 0.5 else 0.5 + field + wear)


def stars(random, side, scale):
    """From 0 to 1, on a dark sky."""
    sky = np.zeros((side, side))
    for sigma in scale * random.uniform(0.35, 1.1) * np.array([1, 1.6, 3]):
        count = round(random.uniform(0.5, 6) * (side / sigma) ** 2 / 1500)
        points = np.zeros_like(sky)
        points[*random.integers(side, size=(2, count))] = 0.1 * random.pareto(1.2, count)
        sky += gaussian_filter(points, sigma) * 2 * np.pi * sigma**2
    return np.float32(np.tanh(sky + random.uniform(0.03, 0.15)))


def _two_tones(random):
    light, dark = (int(random.choice([0, random.integers(90)])) for _ in range(2))
    return (255 - light, dark) if random.random() < 0.75 else (dark, 255 - light)
