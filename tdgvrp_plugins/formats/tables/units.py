"""The units that a header or a cell may name, as factors to the first of each kind."""

from collections.abc import Mapping

Units = Mapping[str, float]


def _spelt(*groups: tuple[float, str]) -> Units:
    return {word: factor for factor, words in groups for word in words.split()}


KG = _spelt(
    (1, "kg kgs kilo kilos kilogram kilograms kilogramm kilogramme kilogrammes kilogramos quilos chili"),
    (1e3, "t tonne tonnes tonnen toneladas tonnellate"),
    (100, "q qli quintali"),
    (1e-3, "g gr gram grams gramm grammes gramos gramas grammi"),
    (0.45359237, "lb lbs pound pounds"),
    (0.028349523125, "oz"),
)
KM = _spelt(
    (1, "km kms kilometre kilometres kilometer kilometers kilometros chilometri"),
    (1e-3, "m metre metres meter meters metros metri"),
    (1.609344, "mi mile miles"),
)
MINUTES = _spelt(
    (1, "min mins minute minutes minuten minutos minuti mn"),
    (60, "h hr hrs hour hours std stunden heures horas ore uur uren"),
    (1 / 60, "s sec secs second seconds sek sekunden secondes segundos seg secondi seconden"),
)
METRES = _spelt((1, "m metre metres meter meters metros metri"), (0.01, "cm"), (0.001, "mm"), (0.3048, "ft feet"))
HOURS = {"h": 1.0} | {word: factor / 60 for word, factor in MINUTES.items()}
KMH = _spelt((1, "kmh kph kmu"), (1.609344, "mph"))
CUBIC_METRES = _spelt(
    (1, "m3 cbm cbms"), (1e-3, "l litre litres liter liters dm3"), (1e-6, "cm3"), (0.0283168, "cuft ft3")
)
DEGREES = _spelt((1, "deg degrees wgs84 dd grad"))
ALL_UNITS = {*KG, *KM, *MINUTES, *KMH, *CUBIC_METRES, *DEGREES}
IN_WORDS = {"kg": "kg", "t": "tonnes", "g": "grams", "km": "km", "m": "metres", "cm": "cm", "ft": "feet"}
IN_WORDS |= {"min": "minutes", "h": "hours", "s": "seconds", "m3": "cubic metres", "l": "litres"}
