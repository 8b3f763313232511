"""Published costs on the 24 official instances. They say nothing about generated stand-ins.

Source: Table 2 of Mirsad Buljubašić, Michel Vasquez and Haris Gavranović, "Two-phase heuristic for SNCF
rolling stock problem", Annals of Operations Research 271(2), 2018, doi:10.1007/s10479-017-2550-z.
"""

from typing import NamedTuple


class Scores(NamedTuple):
    """Costs after ten minutes of running time."""

    challenge: int
    """The paper's authors, who won, in the competition."""
    best_other: int
    """The best of the other competitors."""
    average: int
    """The paper's method, over 20 runs."""
    best: int
    """The best of those 20 runs."""


PUBLISHED: dict[str, Scores] = {
    "B1": Scores(699_750, 1_026_208, 643_651, 622_879),
    "B2": Scores(636_550, 980_607, 582_000, 561_579),
    "B3": Scores(545_974, 976_754, 480_960, 462_848),
    "B4": Scores(1_263_764, 1_671_107, 1_179_584, 1_142_660),
    "B5": Scores(1_573_290, 2_060_485, 1_471_631, 1_417_578),
    "B6": Scores(1_097_572, 1_586_010, 1_047_493, 993_580),
    "B7": Scores(168_369, 257_986, 171_257, 167_993),
    "B8": Scores(213_190, 291_216, 221_480, 208_573),
    "B9": Scores(1_332_256, 1_719_646, 1_234_501, 1_130_644),
    "B10": Scores(168_457, 155_100, 149_301, 142_600),
    "B11": Scores(1_192_687, 1_142_072, 1_100_200, 1_076_260),
    "B12": Scores(620_527, 571_497, 577_000, 556_853),
    "X1": Scores(790_506, 1_036_393, 712_260, 683_939),
    "X2": Scores(1_176_901, 1_323_148, 890_666, 874_014),
    "X3": Scores(735_579, 1_040_464, 669_864, 655_220),
    "X4": Scores(1_109_468, 1_608_134, 1_026_635, 983_693),
    "X5": Scores(1_012_268, 1_519_608, 925_955, 884_348),
    "X6": Scores(943_024, 1_560_462, 822_780, 768_395),
    "X7": Scores(1_642_024, 1_914_783, 1_569_772, 1_543_090),
    "X8": Scores(534_889, 777_363, 560_170, 553_427),
    "X9": Scores(732_818, 871_027, 748_539, 711_395),
    "X10": Scores(193_210, 184_022, 180_707, 168_407),
    "X11": Scores(1_107_732, 988_996, 1_018_810, 965_892),
    "X12": Scores(501_218, 467_605, 477_634, 455_736),
}
