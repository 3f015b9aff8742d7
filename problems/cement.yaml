# Invented amounts and rates, between real cities. Amounts are tonnes a week.
name: Cement from three works to twelve cities
units: {amount: t, cost: EUR}
products: [bulk, bagged]
supply:
  Kocaeli: {max: 2600}
  Denizli: {max: 1900}
  Adana: {max: 2800}
hubs:
  Ankara yard: {max: 900}
  Sivas yard: {max: 700}
demand:
  İstanbul: {bulk: [1300, 1500], bagged: 400}
  Bursa: {bulk: 520, bagged: 180}
  İzmir: {bulk: [700, 820], bagged: 240}
  Antalya: {bulk: 430, bagged: 210}
  Konya: {bulk: 310, bagged: 120}
  Kırıkkale: {bulk: 260, bagged: 90}
  Zonguldak: {bulk: 150, bagged: 60}
  Samsun: {bulk: 220, bagged: 110}
  Trabzon: {bulk: 140, bagged: 90}
  Erzurum: {bulk: 120, bagged: 70}
  Gaziantep: {bulk: 380, bagged: 150}
  Diyarbakır: {bulk: 240, bagged: 130}
conveyance: {road: any, rail: {max: 1500}}
places:
  Kocaeli: [40.77, 29.92]
  Denizli: [37.78, 29.09]
  Adana: [37.00, 35.32]
  Ankara yard: [39.93, 32.86]
  Sivas yard: [39.75, 37.02]
  İstanbul: [41.01, 28.98]
  Bursa: [40.19, 29.06]
  İzmir: [38.42, 27.14]
  Antalya: [36.90, 30.70]
  Konya: [37.87, 32.48]
  Kırıkkale: [39.85, 33.51]
  Zonguldak: [41.45, 31.79]
  Samsun: [41.29, 36.33]
  Trabzon: [41.00, 39.72]
  Erzurum: [39.90, 41.27]
  Gaziantep: [37.07, 37.38]
  Diyarbakır: [37.91, 40.24]
rates:
  road: {per_km: [0.08, 0.11], base: 4, detour: 1.3, max_km: 650}
# Rail runs only where there is a siding at both ends.
cost:
  Kocaeli: {Ankara yard: {rail: [13, 16]}}
  Denizli: {İzmir: {rail: [12, 27]}, Ankara yard: {rail: [21, 25]}}
  Adana: {Ankara yard: {rail: [20, 26]}, Sivas yard: {rail: [19, 24]}, Konya: {rail: [16, 21]}}
