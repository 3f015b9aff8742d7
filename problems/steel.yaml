# Cost against CO2, by road, rail and sea, with lane limits.
# `--bounds payoff` shows the trade-off best.
name: Steel coil to the car plants

supply:  # tonnes a week
  Ereğli: [300, 700]
  İskenderun: [250, 600]
demand:
  Bursa: [380, 420]
  Kocaeli: [300, 340]
  Aksaray: 150
conveyance:
  road: any
  rail: {max: 400}  # the wagons on lease
  sea: {max: 450}

cost:  # euros per tonne: the lowest and highest quote
  Ereğli:
    Bursa: {road: [21, 25], sea: [14, 33]}
    Kocaeli: {road: [13, 16], rail: [15, 17], sea: [12, 24]}
    Aksaray: {road: [31, 38], rail: [36, 40]}
  İskenderun:
    Bursa: {road: [52, 60], rail: [41, 46], sea: [27, 52]}
    Kocaeli: {road: [51, 58], rail: [38, 42], sea: [28, 50]}
    Aksaray: {road: [20, 24], rail: [23, 26]}

route_limit:  # tonnes a week; a lane that is not listed has no limit
  Ereğli:
    Bursa: {road: 250}
    Kocaeli: {rail: 120}
  İskenderun:
    Aksaray: {rail: [40, 100]}  # the contract promises 40

criteria:
  co2:  # kilograms per tonne
    unit:
      Ereğli:
        Bursa: {road: 23, sea: 6}
        Kocaeli: {road: 12, rail: 4, sea: 5}
        Aksaray: {road: 34, rail: 15}
      İskenderun:
        Bursa: {road: 62, rail: 26, sea: 29}
        Kocaeli: {road: 60, rail: 24, sea: 30}
        Aksaray: {road: 22, rail: 9}
