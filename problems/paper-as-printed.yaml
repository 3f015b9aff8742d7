# The programs that Torunbalcı Aydın, Güler and Sivri (2006) printed and solved. They differ
# from paper.yaml: see docs/paper.md. `istp payoff` gives their 1151, 5836, 1386 and 6295.
name: The paper's example, as printed

# By position: the names are S1..S3, D1..D3 and K1..K3.
supply: [[29, 41], [8, 23], [16, 50]]
demand: [[10, 17], [14, 19], [23, 32]]  # their equations start D1 at 10, not 8
conveyance: [[26, 41], [7, 42], [4, 30]]

# A line per source, a bracket per destination, a number per conveyance.
criteria:
  centre:  # rounded up, and 85 for the 75 of S2 to D2 by K1
    unit:
      - [[51, 81, 50], [76, 108, 85], [25, 12, 23]]
      - [[88, 48, 50], [85, 56, 88], [84, 47, 98]]
      - [[13, 23, 38], [57, 73, 6], [52, 31, 48]]
  upper:
    unit:
      - [[62, 94, 95], [80, 120, 90], [35, 15, 30]]
      - [[90, 50, 55], [80, 60, 90], [85, 48, 100]]
      - [[15, 35, 40], [67, 75, 8], [55, 32, 50]]
