"""The effective permeability of random 2D rock. For a log-normal field it tends to the geometric mean, here 1."""

import numpy as np
import numpy.typing as npt

import mrcm

SIZE, LENGTH, SAMPLES = 128, 3.0, 40


def random_field(generator: np.random.Generator) -> npt.NDArray[np.float64]:
    """exp of a Gaussian field with variance 1 and a correlation length of a few cells."""
    wave = 2 * np.pi * np.fft.fftfreq(SIZE, 1.0)
    damping = np.exp(-(wave[:, None] ** 2 + wave**2) * LENGTH**2 / 4)
    noise = np.fft.ifft2(np.fft.fft2(generator.normal(size=(SIZE, SIZE))) * damping).real
    return np.asarray(np.exp(noise / np.sqrt(np.mean(damping**2))))


generator = np.random.default_rng(0)
samples = np.array([mrcm.upscale(random_field(generator)).permeability[0] for _ in range(SAMPLES)])
print(f"effective permeability {samples.mean():.4f} +- {samples.std() / np.sqrt(SAMPLES):.4f}")
