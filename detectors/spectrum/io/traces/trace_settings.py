"""Settings in a trace's header that change what its levels mean, in whichever dialect."""

import re
from collections.abc import Iterator

import numpy as np

from detectors.core.notices import Notice
from detectors.core.units import format_hz
from detectors.spectrum.io.traces.trace_grid import is_sweep
from detectors.spectrum.spectrum import Spectrum
from detectors.text.tables.block import NO_READING, Block
from detectors.text.tables.hints import HERTZ_ASSUMED
from detectors.text.tables.settings import setting

_VBW = r"vbw|video ?(b/?w|bandwidth|bandbreite)"
_TABLE_KEYS = (
    r"transducers?( factor| set| table)?", r"primary transducer", r"secondary transducer",
    r"transducer input ?1", r"transducer input ?2",
    r"(amp\w* )?corrections?( ?\d)?( state)?|ampcor", r"antenna( factor)?",
)  # fmt: skip
_OFFSET_KEYS = (
    r"(ref\w*\.? )?(level|ref\w*\.?|ampl\w*|fixed) offset", r"offset",
    r"ext(ernal)?\.? ((pre)?amp\w* )?(gain|atten\w*)",
)  # fmt: skip
_MATH_KEYS = (r"(trace )?math( type| function)?", r"normali[sz]e", r"psd mode")
_OFF = re.compile(
    r"(?i)off\b.*|none|no|false|disabled?|n/?a|blank|[-\s]*|[-+]?[0.,]+(e[-+]?0+)? ?(dB)?"
)
MODE_KEY = r"trace (mode|type|function)"
_SWITCHES = {
    "min hold": r"min(imum)?[ _-]?hold( state)?",
    "averaging": r"(trace |video )?(avg|averag(e|es|ing))( state)?",
    "smoothing": r"(trace )?smooth(ing)?( state)?",
}
_OVERLOAD_KEY = r"((if|rf|adc|input) )?(overload(ed)?|ovld?|overrange)|(meas )?uncal(ibrated)?"
_OVERLOADED = re.compile(r"(?i)(if |rf |adc )?(overload|ovld?|ifovl)|(meas )?uncal")
_ON = re.compile(r"(?i)on|yes|true|enabled?|1")


def setting_warnings(block: Block, spectrum: Spectrum) -> Iterator[Notice]:
    name = block.table.name
    if block.may_be_kilohertz(block.axis_of((block.chosen_columns or [0])[0])):
        yield Notice.of("frequency-unit-assumed", f"{name}: {HERTZ_ASSUMED}")
    if _misses_frequencies(block, spectrum):
        known = not np.isnan(spectrum.rbw).any()
        yield Notice.of(
            "sparse-trace",
            f"the points of {name} are up to {format_hz(spectrum.step.max())} apart, so emissions "
            "between them may be missed. Measure in steps of half the bandwidth or less"
            f"{'' if known else ', and give the bandwidth with --rbw'}.",
        )
    vbw = block.quantity(_VBW)
    if vbw and "pk" in spectrum and (vbw < 0.99 * spectrum.rbw).any():
        yield Notice.of(
            "video-bandwidth",
            f"the video bandwidth of {name}, {format_hz(vbw)}, is under its resolution bandwidth "
            "and lowers pulses. Measure again with it three times as wide as that.",
        )
    if not vbw and "pk" in spectrum and _ON.fullmatch(block.setting("video filter")):
        yield Notice.of(
            "video-bandwidth",
            f"{name} was saved with the video filter on, which lowers pulses. Switch it off and "
            "measure again.",
        )
    if _ON.fullmatch(block.setting(_OVERLOAD_KEY)) or _OVERLOADED.fullmatch(
        block.setting("status|state|warning")
    ):
        yield Notice.of(
            "trace-overload",
            f"the instrument marked {name} as overloaded or uncalibrated. Add attenuation or "
            "lengthen the sweep until the mark goes, and measure again.",
        )
    if re.search(r"(?i)3 ?db", block.setting(r"rbw filter bw|filter type")):
        yield Notice.of(
            "filter-shape",
            f"the bandwidth of {name} is at -3 dB, not at CISPR's -6 dB, so broadband emissions "
            "read up to 3 dB higher than with a CISPR filter of that name.",
        )
    if applied := list(_applied_corrections(block)):
        yield Notice.of(
            "instrument-transducer",
            f"{name} already includes {' and '.join(applied)}; do not add it again.",
        )
    if math := [value for key in _MATH_KEYS if not _OFF.fullmatch(value := block.setting(key))]:
        yield Notice.of(
            "trace-math",
            f"{name} was saved with trace math, normalising or a density display ({math[0]}), so "
            "its values may not be levels. Switch that off and measure again.",
        )


def lowering_switch(block: Block) -> str:
    """Min hold, averaging or smoothing, where the header has it as a switch and not as a mode."""
    for name, key in _SWITCHES.items():
        value = block.setting(key)
        # Instruments list the count of averages even while another mode is chosen.
        counts = (block.quantity(key) or 0) > 1 and not block.setting(MODE_KEY)
        if counts or (_ON.fullmatch(value) and (value != "1" or name == "min hold")):
            return name
    return ""


def _applied_corrections(block: Block) -> Iterator[str]:
    for key in _TABLE_KEYS:
        cells = setting(block.header, key)
        # Only R&S's "Transducer" is a list; after other keys, further settings may follow.
        cells = cells if key.startswith("transducer") else cells[:1]
        if tables := [cell for cell in cells if not _OFF.fullmatch(cell)]:
            yield f"the transducer {', '.join(tables)}"
    for key in _OFFSET_KEYS:
        if not _OFF.fullmatch(value := block.setting(key)):
            yield f"an offset ({value})"
    for column in block.value_columns:
        title = block.titles[column]
        is_correction = re.search(r"(?i)ampcor|^(transd\w*|corr(ection)?)\b", title.name)
        if is_correction and np.nan_to_num(block.values(column, NO_READING)).any():
            yield f"the correction in its column {title.text!r}"


def _misses_frequencies(block: Block, spectrum: Spectrum) -> bool:
    """A sweep's peak detector watches between its points; a stepped scan or a list does not."""
    if not is_sweep(spectrum.frequency):
        return not (spectrum.step <= 1.001 * spectrum.rbw).all()
    stepped = block.bandwidth_column is not None or block.setting("mode") == "Receiver"
    apart = (spectrum.step > 1.001 * spectrum.rbw).any()
    return bool(apart) and (stepped or spectrum.detectors != ("pk",))
