"""Headers by their meaning, and warnings for what is guessed or left unused."""

import pytest

from tdgvrp_core import InputError, Settings, solve
from tests.support.tables import opened, warnings, window, with_fleet

ROWS = "\nDEPOT;Yard;52.09;5.06;0;07:00;19:00;0\n7;Bakery;52.16;5.38;240;08:30;10:00;15\n8;Inn;52.01;4.71;65;;;20\n"
PLAIN = "id;name;lat;lon;demand;earliest;latest;service"


def day_with(tmp_path, header, *cells):
    rows = [f"{row};{cell}" for row, cell in zip(ROWS.split()[1:], cells, strict=True)]
    return opened(tmp_path, "\n".join([f"{PLAIN};{header}", f"{ROWS.split()[0]};", *rows]), capacity_kg=900)


@pytest.mark.parametrize(
    "header",
    [
        "ORDER_REF;SHIP_TO_NAME;CUSTOMER_LATITUDE;CUSTOMER_LONGITUDE;Gross Weight;Delivery From;Delivery To;Stop time",
        "orderNumber;recipientName;dropoffLat;dropoffLng;totalWeightKg;notBefore;notAfter;serviceMinutes",
        "Order #;Consignee;GPS Lat;GPS Long;Weight, kg;Open from;Open until;Time on site (mins)",
        "jobid;sitename;geolat;geolon;kgtotal;tw_min;tw_max;unloading_duration_min",
        "Kundennummer;Kunde;Breitengrad;Längengrad;Bruttogewicht (kg);Lieferzeit von;Lieferzeit bis;Entladezeit Min.",
        "Auftragsnr.;Empfaenger;Breite;Laenge;Gesamtgewicht;Fruehestens;Spaetestens;Standzeit",
        "N° commande;Nom du client;Latitude;Longitude;Poids total (kg);Heure de début;Heure de fin;Durée de service",
        "Nº pedido;Nombre;Latitud;Longitud;Peso bruto;Entrega desde;Entrega hasta;Tiempo de descarga (min)",
        "Código;Nome do cliente;Latitude;Longitude;Peso (kg);Início da janela;Fim da janela;Tempo de atendimento",
        "Codice cliente;Ragione sociale;Latitudine;Longitudine;Peso lordo;Dalle;Alle;Durata scarico",
        "Klantnummer;Klantnaam;Breedtegraad;Lengtegraad;Totaal gewicht;Tijdvenster van;Tijdvenster tot;Lostijd",
    ],
)
def test_a_header_in_other_words_reads_the_same_with_no_warning(tmp_path, header):
    day = opened(tmp_path, header + ROWS, capacity_kg=900)
    day = day.replace(stops=[stop.replace(customer_no="") for stop in day.stops])
    assert (day.places, warnings(day)) == (opened(tmp_path, PLAIN + ROWS).places, "")


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Weight per unit", ("2", "3")),
        ("Max weight", ("7500", "")),
        ("Temperature", ("a", "b")),
        ("Pickup latitude", ("52.1", "52.2")),
        ("Delivery date", ("2026-03-02", "2026-03-03")),
        ("Status", ("open", "done")),
        ("Flag", ("", "cancelled")),
        ("Notes", ("ring twice", "not before 14:30")),
        ("Vehicle", ("Van 1", "Van 2")),
        ("Volume", ("1", "2")),
        ("UOM", ("lb", "lb")),
        ("Driver name", ("Ann", "Bo")),
        ("Instructions", ("", "please collect the empty crates too")),
        ("Mon", ("x", "")),
        ("Comment", ("", "mornings only")),
        ("Priority", ("gold", "silver")),
    ],
)
def test_a_column_that_could_change_the_plan_is_warned_of(tmp_path, header, cells):
    day = day_with(tmp_path, header, *cells)
    assert f"'{header}'" in warnings(day) and "option" in warnings(day)
    assert [(stop.demand, stop.y) for stop in day.stops] == [(240, 52.16), (65, 52.01)]


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Phone", ("0612345678", "0687654321")),
        ("Invoice value", ("12.50", "99")),
        ("Colli", ("2", "3")),
        ("Mandant", ("100", "200")),
        ("Accepts marketing", ("yes", "no")),
        ("Shipping method", ("Express", "Standard")),
        ("Billing zip", ("3511", "3512")),
        ("Created at", ("2026-03-01 09:13", "2026-03-01 11:40")),
        ("Delivery notes", ("ring twice", "")),
        ("Channel", ("web", "web")),
    ],
)
def test_a_column_for_the_record_is_not(tmp_path, header, cells):
    day = day_with(tmp_path, header, *cells)
    assert (warnings(day), any(note.endswith(f"with the stops: {header}.") for note in day.notes)) == ("", True)


@pytest.mark.parametrize(
    ("header", "cells"), [("Waga", ("240", "65")), ("Postój", ("15", "20")), ("Tidsfönster", ("08-10", "13-15"))]
)
def test_an_unknown_column_is_warned_of_on_a_day_that_lacks_what_it_may_hold(tmp_path, header, cells):
    other = "phone" if header == "Waga" else "kg"
    day = opened(tmp_path, f"id;x;y;{header};{other}\nDEPOT;0;0;;\na;1;1;{cells[0]};5\nb;2;2;{cells[1]};9\n")
    assert f"'{header}' is not used" in warnings(day)


@pytest.mark.parametrize(
    ("header", "cells", "addresses"),
    [
        ("Postcode", ("3511", "3512"), ["3511", "3512"]),
        ("Delivery address", ("High St 1", "Low Rd 12"), ["High St 1", "Low Rd 12"]),
        ("Pallets", ("", ""), ["", ""]),
    ],
)
def test_an_address_is_kept_and_an_empty_column_is_no_rule(tmp_path, header, cells, addresses):
    day = day_with(tmp_path, header, *cells)
    assert (warnings(day), [stop.address for stop in day.stops]) == ("", addresses)


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ("demand", "Zorgon weight", "taken as Demand, though 'zorgon' is not understood"),
        ("demand", "Menge", "'Menge' is taken as the weight in kg"),
        (";15\n8;Inn;52.01;4.71;65;;;20", ";600\n8;Inn;52.01;4.71;65;;;900", "If it is in seconds"),
        (";15\n8;Inn;52.01;4.71;65;;;20", ";0.25\n8;Inn;52.01;4.71;65;;;0.5", "If it is in hours"),
        ("DEPOT;Yard", "1;Yard", "row 2 (1 Yard) is taken as the depot"),
        ("52.01;4.71", "0;0", "both 0 for 8"),
        (PLAIN + ROWS, "id;x;y\nDEPOT;3477000;5473000\na;3477500;5473400", "If they are metres"),
        (PLAIN + ROWS, "id;x;y;type\nDEPOT;0;0;\na;1;1;delivery\nb;2;2;survey", "row 4 has the type 'survey'"),
    ],
)
def test_a_guess_is_warned_of(tmp_path, old, new, said):
    assert said in warnings(opened(tmp_path, (PLAIN + ROWS).replace(old, new), capacity_kg=900))


def test_no_capacity_is_warned_of_and_a_chosen_column_is_not(tmp_path):
    text = (PLAIN + ROWS).replace("demand", "Menge")
    assert "no capacity is given" in warnings(opened(tmp_path, text))
    assert warnings(opened(tmp_path, text, capacity_kg=900, columns={"demand": "Menge"})) == ""


@pytest.mark.parametrize(
    ("header", "cell"),
    [
        ("Location", "52.16, 5.38"),
        ("Koordinaten", "52,16 5,38"),
        ("lng/lat", "5.38,52.16"),
        ("geometry", "POINT (5.38 52.16)"),
        ("GPS", "52°09'36\u2033N 5°22'48\u2033E"),
        ("Position", "https://maps.example/?q=52.16,5.38"),
    ],
)
def test_coordinates_in_one_cell(tmp_path, header, cell):
    day = opened(tmp_path, f"id\t{header}\nDEPOT\t{cell}\na\t{cell}\n")
    assert (day.coordinates, day.stops[0].y, day.stops[0].x) == (
        "geographic",
        pytest.approx(52.16),
        pytest.approx(5.38),
    )


@pytest.mark.parametrize(
    ("kind", "demand", "pickup"), [("Abholung", 0, 9), ("Pick-up", 0, 9), ("Lieferung", 9, 0), ("exchange", 9, 9)]
)
def test_the_type_says_which_way_the_load_goes(tmp_path, kind, demand, pickup):
    [stop] = opened(tmp_path, f"id,x,y,kg,Order type\nDEPOT,0,0,,\na,1,1,9,{kind}\n").stops
    assert (stop.demand, stop.pickup) == (demand, pickup)


@pytest.mark.parametrize(
    "fleet",
    [
        "Vehicle type,Max payload (t),Number of vehicles,Shift start,Shift end\nvan,1.2,2,8:00,16:00",
        "Fahrzeugtyp;Nutzlast;Anzahl;Schichtbeginn;Schichtende\nvan;1200;2;8:00;16:00",
        "Véhicule;Charge utile;Nombre;Départ;Retour\nvan;1200;2;8h;16h",
        "Tipo;Capacidad (kg);Cantidad;Horario\nvan;1200;2;8-16",
        "Voertuig;Laadvermogen;Aantal;Van;Tot\nvan;1200;2;0800;1600",
    ],
)
def test_a_fleet_in_other_words(tmp_path, fleet):
    [van] = (day := with_fleet(tmp_path, fleet)).vehicle_types
    assert (van.name, van.capacity, van.count, van.fixed_start) == ("van", 1200, 2, None)
    assert (window(day, van), warnings(day)) == ("08:00-16:00", "")


def test_vehicles_in_rows_of_their_own_each_drive_one_route(tmp_path):
    stops = "id,x,y,demand\nDEPOT,0,0,0\n" + "".join(f"s{n},{n},3,90\n" for n in range(3))
    day = with_fleet(tmp_path, "Plate,Type,Payload\nAB 1,van,100\nAB 2,van,100\nAB 3,van,100\nAB 4,van,50\n", stops)
    result = solve(day)
    assert [route.vehicle_type for route in result.routes] == ["van AB 1", "van AB 2", "van AB 3"]
    assert {basis.vehicle_type for basis in result.emission_bases} == {kind.name for kind in day.vehicle_types}
    assert solve(day.replace(vehicle_types=day.vehicle_types[1:]), Settings()).status == "infeasible"


@pytest.mark.parametrize(
    ("fleet", "said"),
    [
        ("name,capacity\nvan,900", "row 2 have no count"),
        ("name,capacity,count\nEV van,900,1", "sound electric"),
        ("name,capacity,count\nvan,3.5,1", "If it is in tonnes"),
        ("name,capacity,count,fuel\nvan,900,1,HVO", "in the fleet, the column 'fuel' is not used"),
    ],
)
def test_a_guess_about_the_fleet_is_warned_of(tmp_path, fleet, said):
    assert said in warnings(with_fleet(tmp_path, fleet))


def test_a_start_without_an_end_is_fixed_and_unlimited_needs_no_warning(tmp_path):
    day = with_fleet(tmp_path, "name,capacity,count,start,latest\nvan,900,unlimited,8:00,15:00")
    assert (day.vehicle_types[0].fixed_start, day.vehicle_types[0].count, warnings(day)) == (1, None, "")


@pytest.mark.parametrize(("depot", "cause"), [("nowhere.csv", "not a file, nor the id"), ("152,3", "not on Earth")])
def test_a_bad_depot(tmp_path, depot, cause):
    with pytest.raises(InputError, match=cause):
        opened(tmp_path, "id,lat,lon\na,52,5\n", depot=depot)


def test_a_column_for_each_weekday_gives_the_window_of_the_day(tmp_path):
    text = "id;x;y;Mon;Tue;Wed;Thu;Fri\nDEPOT;0;0;;;;;\na;1;1;08:00-09:00;11-2, 5-9;8-12;8-12;closed\n"
    day = opened(tmp_path, text, date="2027-03-02")
    assert [[day.format_time(end) for end in window] for window in day.stops[0].windows] == [
        ["11:00", "14:00"],
        ["17:00", "21:00"],
    ]
    assert "is not used" not in warnings(day)


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Close Date", ("2027-01-18 14:22", "2027-02-09 10:05")),
        ("Minutos de entrega", ("5", "12")),
    ],
)
def test_a_guess_that_the_cells_do_not_bear_out_is_not_made_and_the_column_is_named(tmp_path, header, cells):
    day = opened(tmp_path, f"id;x;y;kg;{header}\nDEPOT;0;0;;\na;1;1;5;{cells[0]}\nb;2;2;9;{cells[1]}\n")
    assert ({stop.latest for stop in day.stops}, f"'{header}' is not used" in warnings(day)) == ({None}, True)


def test_a_weight_for_each_carton_goes_with_the_cartons(tmp_path):
    day = opened(tmp_path, "id;x;y;Qty;Cartons;Kg per Carton\nDEPOT;0;0;;;\na;1;1;15000;6;14\n")
    assert day.stops[0].demand == 84


def test_a_sum_that_is_due_is_no_deadline(tmp_path):
    day = opened(tmp_path, "id;x;y;kg;Copay Due\nDEPOT;0;0;;\na;1;1;5;14.00\nb;2;2;9;0.00\n", capacity_kg=99)
    assert ({stop.latest for stop in day.stops}, warnings(day)) == ({None}, "")


def test_house_numbers_are_found_beside_streets_that_have_none(tmp_path):
    day = opened(tmp_path, "id;Street;Número Entrega;kg\na;Rua Alta;412;5\nb;Rua Nova;7;9\n", depot="Rua Velha 1")
    assert [stop.address for stop in day.stops] == ["Rua Alta 412", "Rua Nova 7"]
