"""What people and instruments call things in a file of named arrays, as `plain_key` spells it."""

RATE = (
    "samplerate", "sampleratehz", "samplingrate", "samplingratehz", "samplingfrequency",
    "samplingfrequencyhz", "samplefrequency", "samprate", "fs", "fshz", "srate", "sr", "rate",
)  # fmt: skip
INTERVAL = (
    "sampleinterval", "samplinginterval", "sampleperiod", "tinterval", "xinc", "xincrement",
    "xdelta", "wfincrement", "deltat", "dt",
)  # fmt: skip
CENTER = (
    "center", "centre", "centerhz", "centerfreq", "centrefreq", "centerfrequency",
    "centrefrequency", "centerfrequencyhz", "inputcenter", "rfcarrierfrequencyhz", "fc",
)  # fmt: skip
SPAN = ("span", "bandwidth")
UNIT = ("units", "unit", "yunits", "yunit", "verticalunits", "unitstring")
AXIS_UNIT = ("xunits", "xunit", "horizontalunits")
GAIN = ("yinc", "yincrement", "scalefactor")
OFFSET = ("yorg", "yorigin", "addoffset")
RECORD_LENGTH = ("numpoints", "recordlength")
SEGMENTS = ("numsegments",)
FREQUENCY_STEP = ("finterval", "spectraspan")
"""What only a spectrum has."""
TEKTRONIX_TIMING = ("spacing", "starttime")
KIND = ("waveformtype",)
SOURCE = ("waveformsource",)
INSTRUMENT = ("model", "instrument")

FACTS = frozenset(
    RATE + INTERVAL + CENTER + SPAN + UNIT + AXIS_UNIT + GAIN + OFFSET + RECORD_LENGTH + SEGMENTS
    + FREQUENCY_STEP + KIND + SOURCE + INSTRUMENT + TEKTRONIX_TIMING
)  # fmt: skip

SAMPLE_ARRAYS = ("samples", "data", "iqdata", "iq", "signal", "waveform", "voltage", "y")
TIME_ARRAYS = ("time", "times", "t", "timestamps", "seconds", "xdata", "timevector", "timeaxis")
FREQUENCY_ARRAYS = ("frequency", "frequencies", "freq", "freqs", "frequencyhz")
IQ_PAIRS = {"real": "imag", "re": "im", "i": "q", "r": "i"}
