# Invented, with distances and rates of a plausible size. Amounts are pallets a week, costs in euros.
name: Drinks from three plants to eight cities
products: [water, juice]
supply:
  Bursa: {water: {max: 900}, juice: {max: 340}}
  Aydın: {water: {max: 500}}
  Mersin: {max: 600}
demand:
  İstanbul: {water: [480, 540], juice: [190, 220]}
  Ankara: {water: [230, 260], juice: 110}
  İzmir: {water: [180, 210], juice: 80}
  Antalya: {water: [120, 170], juice: [50, 70]}
  Konya: {water: 90, juice: 30}
  Kayseri: {water: 70, juice: 25}
  Samsun: {water: 60, juice: 20}
  Erzurum: {water: 35, juice: 10}
hubs:
  Eskişehir: {max: 450}
  Sivas: {max: 200}
conveyance: {road: any, rail: {max: 600}}
cost:
  Bursa:
    İstanbul: {road: [7, 9]}
    Ankara: {road: [17, 21]}
    İzmir: {road: [15, 18]}
    Antalya: {road: [24, 30]}
    Samsun: {road: [33, 41]}
    Eskişehir: {road: [7, 8], rail: [4, 6]}
  Aydın:
    İstanbul: {road: [25, 30]}
    İzmir: {road: [5, 6]}
    Antalya: {road: [15, 20]}
    Konya: {road: [23, 28], rail: [15, 24]}
    Eskişehir: {rail: [12, 17]}
  Mersin:
    Ankara: {road: [21, 26], rail: [14, 22]}
    Antalya: {road: [21, 28]}
    Konya: {road: [15, 18]}
    Kayseri: {road: [14, 17]}
    Erzurum: {road: [39, 52]}
    Sivas: {road: [22, 26], rail: [13, 18]}
  Eskişehir:
    Ankara: {road: [10, 12], rail: [6, 9]}
    Konya: {road: [15, 17]}
    Sivas: {rail: [17, 22]}
  Sivas:
    Kayseri: {road: [8, 10]}
    Samsun: {road: [14, 17]}
    Erzurum: {road: [19, 25], rail: [12, 20]}
opening_cost: {Eskişehir: [600, 700], Sivas: [450, 600]}
shortage_cost: {Erzurum: 60}
rules:
  - name: wagon loads
    where: {conveyance: rail}
    each: [source, destination]
    min_load: 40
  - name: Bosphorus crossing
    where: {destination: İstanbul, source: Bursa}
    weight: {juice: 1.2}
    amount: {max: 650}
