"""The ideas that headers are made of, with their words in English, German, French, Spanish, Portuguese, Italian and
Dutch. Words are in lower case, without accents. Plurals and compounds are found by rule.
"""

WORDS = {
    # Who and where.
    "id": "id identifier identifiant identificador key uid uuid kennung",
    "number": "nbr number no nr num n nummer numero nro",
    "code": "code ref reference referenz referencia riferimento referentie codigo codice cod",
    "name": "name nom nombre nome naam bezeichnung libelle ragione razon razao raison title",
    "stop": "stop stopp halt arret parada paragem fermata visit besuch visite visita bezoek job task drop call node",
    "customer": "customer cust client kunde cliente klant consignee recipient receiver empfanger destinataire "
    "destinatario ontvanger company firma societe empresa azienda bedrijf account sociale social kd buyer debitor "
    "debtor",
    "store": "store shop branch outlet filiale magasin tienda sucursal loja filial negozio winkel",
    "origin": "exp coll origin sender shipper absender herkunft expediteur origine origen remitente origem remetente "
    "mittente afzender",
    "billing": "billing bill billto inv facturering rechnungs facturation facturacion faturacao fatturazione",
    "order": "order auftrag bestellung bestell commande pedido encomenda ordine bestelling opdracht shipment sendung "
    "expedition envio spedizione zending consignment",
    "place": "chantier dock space venue location loc site place point punkt ort standort lieu ubicacion lugar local "
    "localizacao luogo locatie destination dest ziel destino destinazione bestemming geo",
    "position": "position pos posicion posicao posizione positie",
    "coordinates": "pin coordinates coordinate coords coord koordinate koordinaten coordonnees coordenadas coordinaten "
    "gps geometry geom wkt geopoint geolocation geocode",
    "latitude": "latitude lat latitud latitudine breitengrad breite breedtegraad breedte",
    "longitude": "longitude lon lng long longitud longitudine langengrad lange lengtegraad lengte",
    "x": "x easting rechtswert",
    "y": "y northing hochwert",
    "depot": "depot warehouse hub dc lager betriebshof entrepot almacen deposito armazem magazzino magazijn bodega",
    "base": "base heimat assigned garage standplaats",
    "home": "home wohnort zuhause casa thuis",
    "type": "type typ art tipo soort kind category kategorie categorie categoria class role activity action operation "
    "operacion operacao operazione vorgang aktion",
    # What is carried.
    "delivery": "lief entregar servir liefern consegnare delivery deliveries deliver delivered deliv dropoff ship "
    "shipping shipto versand lieferung liefer verzending verzend anlieferung anliefer zustellung zustell livraison "
    "livrer livre entrega reparto consegna levering lever aflever aflevering bezorg bezorging linehaul outbound",
    "pickup": "repris recolher recoger reprendre pickup pick collect collection backhaul abholung abhol collecte "
    "enlevement ramasse ramassage recogida recolha coleta ritiro ritirare ophalen ophaal afhalen afhaal inbound",
    "return": "return returned retoure retour ruckgabe rucknahme ruckkehr devolucion devolucao regreso regresso "
    "retorno reso rientro terugkeer terug zuruck back rma empties leergut vuoti emballage",
    "demand": "demand bedarf nachfrage demande demanda domanda vraag",
    "weight": "weight wt wgt weigh mass gewicht masse poids peso massa masa",
    "load": "laad load loads ladung carga carico lading vracht freight fracht fret cargo",
    "charge": "charge",
    "quantity": "quantity qty menge quantite qte cantidad quantidade qtd qtde quantita hoeveelheid",
    "amount": "amount",
    "count": "count anzahl aantal nb",
    "pieces": "pieces pcs stuck stk piece pezzi stuks",
    "parcels": "parcel package packet pkg pkgs colli collo paket packstuck colis bultos paquetes pacotes pacchi pakket",
    "boxes": "box boxes carton case karton cajas caixas scatole cartoni dozen",
    "crates": "crate tote kiste kasten caisse cagette cassette casse krat kratten",
    "cages": "cage rollcage rollcontainer rolcontainer rolli rollis trolley",
    "loading-metres": "ldm lademeter laadmeter",
    "item": "item lineitem product sku variant artikel article produkt produit producto articulo produto artigo "
    "prodotto articolo",
    "line": "line zeile ligne linea linha riga regel",
    "unit": "unit einheit unite unidad unidade unita eenheid",
    "empty": "tare tara kerb curb unladen empty leer vide vacio vazio vuoto ledig",
    "volume": "volume vol volumen cube cubage inhoud kubik",
    "pallets": "pallet palette palet palete bancali bancale pallett stellplatze epal",
    "total": "ext extended total sum gesamt totale totaal overall combined complessiva",
    "gross": "gross brutto brut bruto lordo",
    "net": "net netto neto liquido",
    "each": "each per pro par por je unitaire unitario einzel",
    "height": "height hohe hauteur altura altezza hoogte",
    "size": "size length width depth dimension grosse taille tamano",
    # When.
    "time": "time tm zeit uhrzeit uhr heure horaire temps hora horario tiempo tempo ora orario tijd clock datetime "
    "timestamp",
    "hours": "hours hour hr hrs stunden horas ore uren",
    "date": "date datum fecha data dag day tag jour dia giorno",
    "window": "when wann quand cuando quando wanneer timing periodo appt window tw slot timeslot fenster creneau "
    "fenetre plage ventana franja janela finestra fascia venster tijdvak tijdslot moment appointment termin rdv cita "
    "horaria oraria",
    "from": "from von ab depuis partir desde dalle vanaf",
    "after": "after nach apres despues depois apos dopo",
    "within": "within every interval innerhalb spatestensnach",
    "to": "to until till til before by bis avant jusqu jusqua jusque hasta antes ate alle fino entro uiterlijk",
    "start": "entrada ini start prise begin beginning starting beginn anfang debut inicio inicial inizio aanvang",
    "end": "feierabend end ending ende fin fim final fine eind einde",
    "finish": "finish finished complete completed completion done fertig termine terminado concluido finito",
    "ready": "ready bereit pret listo pronto klaar gereed release",
    "earliest": "earliest early fruh fruhest fruhestens fruheste vroegste temprano presto",
    "latest": "latest late due deadline spat spatest spatestens spateste tard tarde limite scadenza laatste cutoff",
    "open": "open opens opening offnung offnet geoffnet ouverture ouvert apertura abre abertura aperto geopend",
    "close": "close closes closing schluss schliesst schliessung fermeture cierre cierra fecho fechamento chiusura "
    "sluiting sluit",
    "closed": "closed geschlossen ruhetag ferme cerrado fechado chiuso gesloten",
    "weekday": "mon monday tue tues tuesday wed wednesday thu thur thurs thursday fri friday sat saturday sun sunday "
    "weekend montag dienstag mittwoch donnerstag freitag samstag sonntag",
    "previous": "previous prev old former yesterday alt alte letzte ancien ancienne anterior precedente vorige",
    "allowed": "allowed allowance permitted tolerance tolerated erlaubt toleranz autorise permitido consentito",
    "lateness": "lateness delay verspatung retard retraso atraso ritardo vertraging",
    "daytime": "morning afternoon evening tonight vormittag nachmittag abend matin soir manana manha mattina "
    "pomeriggio ochtend",
    "not": "not nicht pas nao non niet",
    "arrival": "arrival arrive ankunft arrivee llegada chegada arrivo aankomst",
    "departure": "departure depart leave abfahrt salida saida partida partenza vertrek",
    "wanted": "recebimento operating receb promise booked requested request preferred promised required desired "
    "available wunsch gewunscht souhaite souhaitee solicitada deseada richiesta gewenst gewenste receiving annahme "
    "warenannahme reception recepcion beschikbaar verfugbar disponible disponivel disponibile recibe receber receive",
    "service": "service svc servicing servicio servico servizio atendimento handling dwell stand verweil aufenthalt "
    "sosta onsite intervention install installation montage",
    "unloading": "unloading unload offload entlade entladung ablade dechargement descarga scarico los lossen",
    "duration": "duration dauer duree duracion duracao durata duur",
    "min": "mini min minimum minimo",
    "max": "maxi max maximum maximal maximale maxima maximo massimo massima limit zul zulassig",
    # Rules.
    "priority": "priority prio prioritat priorite prioridad prioridade priorita prioriteit urgent urgency vip express",
    "penalty": "penalty prize strafe straf penalite penalizacion penalidade penalita boete",
    "optional": "optional mandatory optionnel opcional opzionale optioneel",
    "needs": "needs need requires requirement anforderung benotigt besoin exigence requisito requisiti vereist",
    "has": "has equipment feature capability capabilities ausstattung equipement equipamiento equipamento dotazione",
    "tags": "tags label",
    "skills": "skill qualifikation competence habilidad habilidade competenze vaardigheid vaardigheden",
    "handling": "frozen chilled cold cool refrigerated temperature temp hazardous hazmat adr taillift liftgate fragile "
    "kuhl kuhlung tiefkuhl temperatur gefahrgut hebebuhne frigo surgele hayon frio temperatura congelado koel "
    "diepvries restriction lift reefer",
    "status": "status active enabled aktiv statut etat estado stato fulfillment fulfilment",
    "cancelled": "void draft deleted rejected annulee annullata cancelada anulada geloscht vervallen cancelled "
    "canceled hold block blocked refunded voided storniert storno sperre gesperrt annule bloque cancelado anulado "
    "bloqueado annullato bloccato geannuleerd geblokkeerd",
    "route": "route tour tournee ruta rota giro rit sequence seq reihenfolge",
    # Vehicles.
    "vehicle": "vehicle veh truck lorry fleet fahrzeug lkw kfz flotte fuhrpark vehicule camion vehiculo flota veiculo "
    "viatura frota veicolo veicoli mezzo mezzi automezzo flotta voertuig wagen wagenpark vloot",
    "plate": "plate registration reg licence license vin kennzeichen immatriculation immat plaque matricula placa rego "
    "targa kenteken",
    "driver": "driver fahrer chauffeur conductor motorista autista bestuurder",
    "usual": "usual regular habitual habituel habituelle abituale stamm",
    "capacity": "capacity cap cu payload kapazitat nutzlast zuladung capacite capacidad capacidade capacita portata "
    "capaciteit laadvermogen carry carrying carries holds",
    "useful": "utile util",
    "shift": "shift work working duty driving lenk schicht arbeit einsatz poste travail turno jornada lavoro dienst "
    "werk",
    "fixed": "fixed exact fest fix fixe fijo fixo fisso vast vaste",
    "break": "break lunch rest pause mittag pausa descanso almoco pauze pranzo comida dejeuner",
    "range": "range reichweite autonomie autonomia actieradius",
    "distance": "distance dist strecke entfernung distancia distanza afstand mileage",
    "trips": "trip fahrten touren rotation voyage viaje viagens viagem viaggi ritten",
    "reload": "reload reloading nachlade rechargement recarga ricarico herlaad",
    "cost": "cost kosten cout coste costo custo rate tarif tarifa tariffa tarief",
    "emissions": "emission emissions co2",
    "model": "model modell modele modelo modello",
    "fuel": "fuel electric battery diesel kraftstoff antrieb carburant combustible combustivel carburante brandstof "
    "consumption verbrauch profile powertrain",
    "speed": "speed geschwindigkeit vitesse velocidad velocidade velocita snelheid",
    "traffic": "traffic verkehr trafic trafico transito traffico verkeer",
    # What is kept for the record.
    "address": "address addr adresse anschrift direccion domicilio endereco morada indirizzo adres",
    "street": "street strasse str rue calle rua logradouro via straat",
    "house": "house haus huis civico",
    "postcode": "zip postcode postal postleitzahl plz cp cep",
    "town": "city town locality stadt ville commune ciudad localidad poblacion cidade localidade citta comune plaats "
    "woonplaats",
    "flat": "flat apartment apt suite floor etage stock wohnung zusatz complement piso planta andar complemento piano "
    "interno verdieping toevoeging",
    "region": "country county state region province land pays pais provincia zone territory area district gebiet zona "
    "sector bezirk",
    "door": "door doorstep tur porte puerta porta deur",
    "contact": "contact phone tel telephone mobile email mail fax url website telefon handy ansprechpartner kontakt "
    "telefono telefone cellulare telefoon",
    "note": "note notes comment remark instruction description desc memo info bemerkung hinweis kommentar notiz "
    "beschreibung commentaire remarque observacion observaciones comentario observacao observacoes obs nota "
    "descripcion descricao descrizione opmerking omschrijving colour color message attribute access gate signature "
    "gift",
    "money": "cheque check chargeable monto price value invoice revenue payment vat tax fee eur euro usd gbp currency "
    "preis wert betrag rechnung prix valeur montant facture precio valor importe factura preco fatura prezzo importo "
    "fattura prijs bedrag factuur fare subtotal taxes taxable discount refund financial balance outstanding cod tip "
    "coupon rabatt mwst nachnahme zahlung remise tva ttc ht paiement descuento iva pago desconto pagamento sconto "
    "korting btw betaling",
    "record": "created updated modified printed placed ordered imported exported paid purchase purchased fulfilled "
    "notification notify photo tracking barcode ean marketing newsletter vendor channel risk rating odometer odometre "
    "insurance inspection mot tuv itv apk erstellt angelegt gedruckt bezahlt kilometerstand cree creation creado "
    "criado creato aangemaakt year baujahr make marke",
    "actual": "reel approx approximate est circa ca estimado estime actual real eta planned scheduled estimated ist "
    "geplant prevu previsto gepland",
}
# These join other words. Some of them are an idea when they come last, as in "Livraison de" and "Entrega a".
JOINING = "the of in at on is and for der die das des du d de da di do dos della del el la le l les a al as au em "
JOINING += "en van het voor plus mas midnight since can it "
JOINING += "we you your between cf udf custom should must be there this "
JOINING += "goods waren merce marchandise mercancia pour sur para et und t"
LAST_WORDS = {"de": "from", "da": "from", "das": "from", "van": "from", "a": "to", "as": "to", "au": "to"}
# The same word in two languages: the idea that it has at the start of a header, and that at the end.
TWO_WAYS = {"tot": ("total", "to"), "last": ("previous", "load")}
# Patterns of several words that count as one.
PHRASES = {
    r"\b(ship|deliver|delivery)\W+to\b(?=\W+(?!time|hour)\w)|\bship\W+to\b": "shipto",
    r"\bbill\W+to\b|\b(invoice|factuur)(?=\W*(addr|adres|street|city|post|zip))|\brechnungs(?=\w)": "billing ",
    r"\b(drop|cut)\W+off\b": r"\1off",
    r"\bpick\W+up\b": "pickup",
    r"\bup\W+to\b": "to",
    r"\b(sold|sell)\W+to\b": "billing",
    r"\bship\W+via\b": "note",
    r"^c\.\s?p\b": "postcode",
    r"\bhow\W+many\b": "count",
    r"\bshipping\W+(and\W+)?handling\b|\bhandling\W+(cost|charge)\b": "fee",
    r"\b(first|last|family|given)\W*name\b": "contact name",
    r"\bpost\W+code\b|\bcod\W+postal\b|^cap(?=\W+(dest|cons|cli|sped))": "postcode",
    r"\b(number|no|nr)\W+(of|in|available)\b|\bunits\W+available\b": "count",
    r"\bsede\W+legale\b|\bsiege\W+social\b|\bdomicilio\W+fiscal\b|\bregistered\W+office\b": "billing",
    r"\bclock\W+(on|in)\b": "shift start",
    r"\bclock\W+(off|out)\b": "shift end",
    r"\b(horario|orario|horaires?)\W+(manana|manha|mattina|matin)$": r"\1",
    r"\b(horario|orario|horaires?)\W+(tarde|pomeriggio|apres\W+midi)$": r"\1 2",
    r"\b1\W+2\b": "1",
    r"^t\.\s": "time ",
    r"^g\.w\b": "gross weight",
    r"^n\.w\b": "net weight",
    r"\b(dead|plated)\W+weight\b": "gross weight",
    r"^zul\W*gg\b": "max gross weight",
    r"\b(street|strasse|straat|calle|rue|rua|via)(\s*[/&+]\s*|\s(and|und|en|y|et|e)\s)(nr|no|n|numero|number)\b": r"\1",
    r"\bon\W+duty\b": "shift start",
    r"\boff\W+duty\b": "shift end",
    r"\bkm\W*[/p]\W*[hu]\b": "kmh",
}
# These ideas turn what a header means. A field has to name them, and can never take them as mere context.
TURNING = frozenset({"closed", "finish", "after", "ready", "home", "store", "billing", "pickup", "origin", "previous"})
COUNTED = frozenset({"pieces", "parcels", "boxes", "crates", "cages", "loading-metres", "item", "unit"})
