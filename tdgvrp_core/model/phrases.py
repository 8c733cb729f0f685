"""The words of what drivers are handed, in each language. They are model-translated."""

from collections.abc import Mapping
from typing import get_args

from tdgvrp_core.model.instance import Instance, Language

LANGUAGES = dict(
    zip(
        get_args(Language),
        ("English", "Deutsch", "Français", "Español", "Português", "Italiano", "Nederlands"),
        strict=True,
    )
)
# Each has the languages in that order, and is known by its English.
PHRASES = (
    ("Route {}", "Tour {}", "Tournée {}", "Ruta {}", "Rota {}", "Giro {}", "Rit {}"),
    ("Date", "Datum", "Date", "Fecha", "Data", "Data", "Datum"),
    ("Driver", "Fahrer", "Chauffeur", "Conductor", "Motorista", "Autista", "Chauffeur"),
    ("Vehicle", "Fahrzeug", "Véhicule", "Vehículo", "Veículo", "Veicolo", "Voertuig"),
    ("{} stop", "{} Stopp", "{} arrêt", "{} parada", "{} paragem", "{} fermata", "{} stop"),
    ("{} stops", "{} Stopps", "{} arrêts", "{} paradas", "{} paragens", "{} fermate", "{} stops"),
    ("No.", "Nr.", "N°", "N.º", "N.º", "N.", "Nr."),
    ("Stop", "Stopp", "Arrêt", "Parada", "Paragem", "Fermata", "Stop"),
    ("ID", "Nummer", "Référence", "Referencia", "Referência", "Codice", "Nummer"),
    ("Window", "Zeitfenster", "Créneau", "Horario", "Horário", "Orario", "Tijdvak"),
    ("Arrive", "Ankunft", "Arrivée", "Llegada", "Chegada", "Arrivo", "Aankomst"),
    ("Leave", "Abfahrt", "Départ", "Salida", "Saída", "Partenza", "Vertrek"),
    ("Goods", "Ware", "Marchandise", "Mercancía", "Mercadoria", "Merce", "Goederen"),
    ("Deliver", "Liefern", "Livrer", "Entregar", "Entregar", "Consegnare", "Leveren"),
    ("Pick up", "Abholen", "Enlever", "Recoger", "Recolher", "Ritirare", "Ophalen"),
    ("Received by", "Empfangen von", "Reçu par", "Recibido por", "Recebido por", "Ricevuto da", "Ontvangen door"),
    ("Back at", "Zurück um", "Retour à", "Regreso a las", "Regresso às", "Rientro alle", "Terug om"),
    ("Signature", "Unterschrift", "Signature", "Firma", "Assinatura", "Firma", "Handtekening"),
    ("Start at {}", "Start: {}", "Départ : {}", "Inicio: {}", "Início: {}", "Partenza: {}", "Start: {}"),
    ("Reload at {}", "Nachladen: {}", "Recharger : {}", "Recargar: {}", "Recarregar: {}", "Ricaricare: {}",
     "Herladen: {}"),
    ("End at {}", "Ende: {}", "Fin : {}", "Fin: {}", "Fim: {}", "Fine: {}", "Einde: {}"),
    ("{}, with {}", "{}, mit {}", "{}, avec {}", "{}, con {}", "{}, com {}", "{}, con {}", "{}, met {}"),
    ("{} to {}", "{} bis {}", "{} à {}", "{} a {}", "{} às {}", "{} - {}", "{} tot {}"),
    ("from {}", "ab {}", "dès {}", "desde {}", "desde {}", "dalle {}", "vanaf {}"),
    ("until {}", "bis {}", "jusqu'à {}", "hasta {}", "até {}", "entro le {}", "tot {}"),
    ("serve from {}", "liefern ab {}", "livrer dès {}", "entregar desde {}", "entregar desde {}", "consegna dalle {}",
     "leveren vanaf {}"),
    ("Planned as", "Geplant", "Prévu", "Previsto", "Previsto", "Previsto", "Gepland"),
    ("{} min late", "{} Min. zu spät", "{} min de retard", "{} min de retraso", "{} min de atraso", "{} min di ritardo",
     "{} min te laat"),
    ("Your break", "Pause", "Pause", "Descanso", "Pausa", "Pausa", "Pauze"),
    ("Loading list", "Ladeliste", "Liste de chargement", "Lista de carga", "Lista de carga", "Lista di carico",
     "Laadlijst"),
    ("trip {}", "Fahrt {}", "rotation {}", "viaje {}", "viagem {}", "viaggio {}", "lading {}"),
    ("load in this order", "in dieser Reihenfolge laden", "charger dans cet ordre", "cargar en este orden",
     "carregar por esta ordem", "caricare in quest'ordine", "in deze volgorde laden"),
    ("Total", "Gesamt", "Total", "Total", "Total", "Totale", "Totaal"),
    ("Share of emissions", "Anteil der Emissionen", "Part des émissions", "Parte de las emisiones",
     "Parte das emissões", "Quota di emissioni", "Aandeel in de uitstoot"),
    ("Navigate", "Navigieren", "Itinéraire", "Navegar", "Navegar", "Naviga", "Navigeren"),
    ("Call", "Anrufen", "Appeler", "Llamar", "Ligar", "Chiama", "Bellen"),
    ("Done", "Erledigt", "Fait", "Hecho", "Feito", "Fatto", "Klaar"),
    ("Page {} of {}", "Seite {} von {}", "Page {} sur {}", "Página {} de {}", "Página {} de {}", "Pagina {} di {}",
     "Pagina {} van {}"),
    (
        "This plan is out of date. Ask for a new one.",
        "Dieser Plan ist veraltet. Bitte einen neuen anfordern.",
        "Ce plan n'est plus à jour. Demandez-en un nouveau.",
        "Este plan está desactualizado. Pida uno nuevo.",
        "Este plano está desatualizado. Peça um novo.",
        "Questo piano non è aggiornato. Chiederne uno nuovo.",
        "Dit plan is verouderd. Vraag om een nieuw plan.",
    ),
    (
        "A navigation app may choose another way than the plan's, and may not know your vehicle's size.",
        "Eine Navigations-App wählt vielleicht einen anderen Weg als der Plan und kennt die Fahrzeugmaße nicht.",
        "Une application de navigation peut choisir un autre trajet et ignorer le gabarit de votre véhicule.",
        "Una aplicación de navegación puede elegir otro camino y no conocer el tamaño de su vehículo.",
        "Uma aplicação de navegação pode escolher outro caminho e não conhecer as dimensões do seu veículo.",
        "Un'app di navigazione può scegliere un'altra strada e non conoscere le dimensioni del veicolo.",
        "Een navigatie-app kan een andere weg kiezen en kent de afmetingen van uw voertuig misschien niet.",
    ),
)  # fmt: skip
WEEKDAYS = (
    "Mon Tue Wed Thu Fri Sat Sun",
    "Mo Di Mi Do Fr Sa So",
    "lun. mar. mer. jeu. ven. sam. dim.",
    "lun. mar. mié. jue. vie. sáb. dom.",
    "seg. ter. qua. qui. sex. sáb. dom.",
    "lun mar mer gio ven sab dom",
    "ma di wo do vr za zo",
)
DATES = ("%d %b %Y", "%d.%m.%Y", "%d/%m/%Y", "%d/%m/%Y", "%d/%m/%Y", "%d/%m/%Y", "%d-%m-%Y")


def phrases(instance: Instance) -> Mapping[str, str]:
    """What its drivers read, by the English phrase. `{}` stands for a value, and "today" gives the day's date."""
    index, date = list(LANGUAGES).index(instance.language), instance.date
    today = f"{WEEKDAYS[index].split()[date.weekday()]} {date.strftime(DATES[index])}" if date else ""
    return {phrase[0]: phrase[index] for phrase in PHRASES} | {"today": today}
