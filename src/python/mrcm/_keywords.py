"""The keywords that describe a model. All others go to the solver."""

PERMEABILITIES = ("kx", "ky", "kz")
CROSS_TERMS = ("kxy", "kxz", "kyz")
ANGLES = ("azimuth", "dip", "rake")
PROPERTIES = (*PERMEABILITIES, "porosity", "source", *CROSS_TERMS, *ANGLES, "fixed", "storage", "initial")
PRESSURES = ("fixed", "initial")  # NaN stands for no value
TRANSMISSIBILITIES = ("tx", "ty", "tz")
# What an array's numbers stand for; which of a file's arrays to take; and what only the model's own file can answer.
MEANINGS = ("map", "log", "nodata")
CHOICES = ("realisation", "channel", "time")
FILE_ONLY = ("variable", "format", "dtype", "seed", "period", "deck_wells", "drawdown", "deck_rates")
KEYWORDS = {
    *PROPERTIES + TRANSMISSIBILITIES + MEANINGS + CHOICES + FILE_ONLY,
    *"grid first comm threads cell units viscosity bc point points wells links leaks".split(),
}
