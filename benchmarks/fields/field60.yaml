# A synthetic field of 60 wells, for the benchmarks. It describes no real place.
format: 1
name: Synthetic field, 60 wells on 6 pads
horizon: {periods: 52, step: week}
gas_price: [0.08716, 0.08496, 0.08056, 0.0813, 0.07727, 0.0791, 0.07104, 0.06665, 0.05749, 0.06042, 0.06555, 0.06555, 0.06811,
  0.07178, 0.06958, 0.06958, 0.07031, 0.07178, 0.07324, 0.06921, 0.06738, 0.07873, 0.08642, 0.09485, 0.10071, 0.10583, 0.10327,
  0.1029, 0.10254, 0.10437, 0.10547, 0.10144, 0.10034, 0.10327, 0.10766, 0.1051, 0.11059, 0.11389, 0.11023, 0.10656, 0.11609,
  0.11499, 0.09961, 0.09155, 0.0813, 0.08935, 0.10107, 0.11755, 0.13476, 0.13073, 0.12854, 0.13476]
social: {gross_salary: 857, net_salary: 685, unemployment_transfer: 125, state_transfer: 12.5, company_charge: 6.5}
transport:
  truck: {cost: 0.15, eco_cost: 0.0118}
crews:
  crew1: {move_cost: 83000, jobs: 145}
  crew2: {move_cost: 83000, jobs: 145}
  crew3: {move_cost: 83000, jobs: 145}
schedule: {require_all_wells: true}
nodes:
  source1: {type: source, cost: 1.76, eco_cost: 0.2242}
  source2: {type: source, cost: 2.1, eco_cost: 0.2242}
  source3: {type: source, cost: 2.6, eco_cost: 0.2242}
  source4: {type: source, cost: 3.5, eco_cost: 0.2242}
  disposal1: {type: disposal, cost: 90, eco_cost: 43.66}
  disposal2: {type: disposal, cost: 105, eco_cost: 43.66}
  disposal3: {type: disposal, cost: 120, eco_cost: 43.66}
  cwt1: {type: cwt, cost: 42, eco_cost: 1.18, capacity: 16700, recovery: 0.8}
  cwt2: {type: cwt, cost: 84, eco_cost: 1.18, capacity: 16700, recovery: 0.8}
  river: {type: discharge}
  pad1_wells:
    type: wellpad
    drilling_cost: 270000
    production_cost: 0.014
    gas_eco_cost: 0.059
    friction_reducer: {base: 1.5, per_tds: 7.5e-06}
    wells:
      well1_1:
        water_demand: 16300
        frac_time: 2
        flowback: [3197, 1599, 879, 560, 400, 320, 240, 200, 176, 160, 144, 120]
        quality:
          tds: [15000, 36600, 56600, 76600, 92000, 108900, 122800, 135100, 145900, 155100, 162800, 169000]
        gas: [2625000, 2201000, 1866000, 1601000, 1391000, 1226000, 1095000, 991000, 909000, 844000, 793000, 753000]
      well1_2:
        water_demand: 9600
        frac_time: 1
        flowback: [2020, 1010, 555, 353, 252, 202, 151, 126, 111, 101, 91, 76]
        quality:
          tds: [11000, 33300, 53900, 74600, 90500, 108000, 122300, 135000, 146200, 155700, 163600, 170000]
        gas: [1740000, 1501000, 1313000, 1163000, 1045000, 952000, 878000, 820000, 774000, 738000, 709000, 686000]
      well1_3:
        water_demand: 9500
        frac_time: 1
        flowback: [1589, 794, 437, 278, 199, 159, 119, 99, 87, 79, 72, 60]
        quality:
          tds: [7000, 26900, 45300, 63800, 78000, 93600, 106400, 117800, 127700, 136200, 143300, 149000]
        gas: [1622000, 1408000, 1239000, 1105000, 999000, 916000, 850000, 797000, 756000, 723000, 698000, 677000]
      well1_4:
        water_demand: 5800
        frac_time: 1
        flowback: [1231, 616, 339, 215, 154, 123, 92, 77, 68, 62, 55, 46]
        quality:
          tds: [9000, 31300, 51900, 72600, 88500, 106000, 120300, 133000, 144200, 153700, 161600, 168000]
        gas: [2274000, 1923000, 1646000, 1427000, 1254000, 1117000, 1009000, 923000, 855000, 802000, 760000, 726000]
      well1_5:
        water_demand: 8800
        frac_time: 1
        flowback: [1450, 725, 399, 254, 181, 145, 109, 91, 80, 72, 65, 54]
        quality:
          tds: [11000, 29600, 46900, 64200, 77500, 92100, 104100, 114700, 124000, 132000, 138700, 144000]
        gas: [2310000, 1952000, 1669000, 1445000, 1268000, 1128000, 1018000, 930000, 861000, 806000, 763000, 729000]
      well1_6:
        water_demand: 9600
        frac_time: 1
        flowback: [2134, 1067, 587, 373, 267, 213, 160, 133, 117, 107, 96, 80]
        quality:
          tds: [12000, 30100, 46800, 63600, 76500, 90700, 102300, 112600, 121600, 129400, 135800, 141000]
        gas: [2643000, 2215000, 1877000, 1610000, 1398000, 1231000, 1099000, 994000, 912000, 847000, 795000, 754000]
      well1_7:
        water_demand: 13100
        frac_time: 2
        flowback: [2341, 1170, 644, 410, 293, 234, 176, 146, 129, 117, 105, 88]
        quality:
          tds: [6000, 29400, 51100, 72800, 89500, 107900, 122900, 136300, 148000, 158000, 166300, 173000]
        gas: [2073000, 1764000, 1520000, 1328000, 1175000, 1055000, 960000, 884000, 825000, 778000, 740000, 711000]
      well1_8:
        water_demand: 12300
        frac_time: 2
        flowback: [2418, 1209, 665, 423, 302, 242, 181, 151, 133, 121, 109, 91]
        quality:
          tds: [13000, 31500, 48600, 65800, 79000, 93500, 105400, 116000, 125200, 133100, 139700, 145000]
        gas: [2150000, 1825000, 1569000, 1366000, 1205000, 1079000, 978000, 899000, 836000, 787000, 748000, 717000]
      well1_9:
        water_demand: 11900
        frac_time: 2
        flowback: [2704, 1352, 744, 473, 338, 270, 203, 169, 149, 135, 122, 101]
        quality:
          tds: [11000, 37300, 61800, 86200, 105000, 125700, 142600, 157600, 170800, 182100, 191500, 199000]
        gas: [2029000, 1730000, 1493000, 1306000, 1158000, 1041000, 949000, 876000, 818000, 772000, 736000, 708000]
      well1_10:
        water_demand: 11300
        frac_time: 1
        flowback: [2069, 1035, 569, 362, 259, 207, 155, 129, 114, 103, 93, 78]
        quality:
          tds: [6000, 29200, 50800, 72400, 89000, 107300, 122200, 135500, 147100, 157100, 165400, 172000]
        gas: [1910000, 1636000, 1419000, 1247000, 1112000, 1005000, 920000, 853000, 800000, 758000, 725000, 699000]
  pad1_manifold: {type: junction}
  pad1_fresh_tank: {type: freshwater_tank, tank_volume: 60, max_tanks: 100, lease_cost: 70, install_cost: 1500}
  pad1_pond: {type: impoundment, volume: 120, max_count: 3, build_cost: 3.86}
  pad1_frac_tank: {type: frac_tank, tank_volume: 60, max_tanks: 100, lease_cost: 70, install_cost: 1500}
  pad1_pretreatment: {type: pretreatment, recovery: 0.97, reuse_cost: 0.8, desalination_cost: 2.0}
  pad1_msmd: {type: msmd, unit_capacity: 4000, max_units: 3, cost: 15, lease_cost: 400, install_cost: 2000, eco_cost: 1.18,
    brine_tds: 300000}
  pad1_mee_mvr: {type: mee_mvr, unit_capacity: 4000, max_units: 3, cost: 6, lease_cost: 400, install_cost: 2000, eco_cost: 1.18,
    brine_tds: 300000}
  pad2_wells:
    type: wellpad
    drilling_cost: 270000
    production_cost: 0.014
    gas_eco_cost: 0.059
    friction_reducer: {base: 1.5, per_tds: 7.5e-06}
    wells:
      well2_1:
        water_demand: 15000
        frac_time: 2
        flowback: [2480, 1240, 682, 434, 310, 248, 186, 155, 136, 124, 112, 93]
        quality:
          tds: [7000, 29000, 49400, 69800, 85500, 102800, 116900, 129500, 140400, 149900, 157700, 164000]
        gas: [1640000, 1422000, 1250000, 1114000, 1006000, 921000, 854000, 801000, 759000, 725000, 699000, 678000]
      well2_2:
        water_demand: 5200
        frac_time: 1
        flowback: [919, 460, 253, 161, 115, 92, 69, 57, 51, 46, 41, 34]
        quality:
          tds: [3000, 24000, 43500, 63000, 78000, 94500, 108000, 120000, 130500, 139500, 147000, 153000]
        gas: [2602000, 2182000, 1851000, 1589000, 1382000, 1218000, 1089000, 986000, 905000, 841000, 791000, 751000]
      well2_3:
        water_demand: 6100
        frac_time: 1
        flowback: [1181, 590, 325, 207, 148, 118, 89, 74, 65, 59, 53, 44]
        quality:
          tds: [14000, 35100, 54800, 74400, 89500, 106100, 119700, 131800, 142400, 151400, 159000, 165000]
        gas: [2111000, 1795000, 1544000, 1347000, 1190000, 1067000, 969000, 892000, 831000, 782000, 744000, 714000]
      well2_4:
        water_demand: 9800
        frac_time: 1
        flowback: [1636, 818, 450, 286, 205, 164, 123, 102, 90, 82, 74, 61]
        quality:
          tds: [7000, 28600, 48600, 68600, 84000, 100900, 114800, 127100, 137900, 147100, 154800, 161000]
        gas: [2512000, 2112000, 1795000, 1545000, 1347000, 1190000, 1067000, 969000, 892000, 831000, 782000, 744000]
      well2_5:
        water_demand: 13300
        frac_time: 2
        flowback: [3110, 1555, 855, 544, 389, 311, 233, 194, 171, 155, 140, 117]
        quality:
          tds: [9000, 34100, 57300, 80600, 98500, 118200, 134300, 148600, 161200, 171900, 180800, 188000]
        gas: [1520000, 1327000, 1175000, 1054000, 959000, 884000, 825000, 778000, 740000, 711000, 688000, 669000]
      well2_6:
        water_demand: 8200
        frac_time: 1
        flowback: [1351, 676, 372, 236, 169, 135, 101, 84, 74, 68, 61, 51]
        quality:
          tds: [4000, 23000, 40700, 58400, 72000, 87000, 99200, 110100, 119600, 127800, 134600, 140000]
        gas: [1820000, 1565000, 1363000, 1203000, 1077000, 977000, 898000, 836000, 786000, 747000, 716000, 692000]
      well2_7:
        water_demand: 17200
        frac_time: 3
        flowback: [3368, 1684, 926, 589, 421, 337, 253, 210, 185, 168, 152, 126]
        quality:
          tds: [11000, 30700, 49100, 67400, 81500, 97000, 109700, 121000, 130800, 139300, 146400, 152000]
        gas: [1731000, 1494000, 1307000, 1159000, 1042000, 949000, 876000, 818000, 773000, 736000, 708000, 685000]
      well2_8:
        water_demand: 9600
        frac_time: 1
        flowback: [1858, 929, 511, 325, 232, 186, 139, 116, 102, 93, 84, 70]
        quality:
          tds: [15000, 33600, 50900, 68200, 81500, 96100, 108100, 118700, 128000, 136000, 142700, 148000]
        gas: [2781000, 2324000, 1963000, 1678000, 1452000, 1273000, 1132000, 1021000, 933000, 863000, 808000, 764000]
      well2_9:
        water_demand: 14600
        frac_time: 2
        flowback: [2337, 1168, 643, 409, 292, 234, 175, 146, 129, 117, 105, 88]
        quality:
          tds: [9000, 29200, 47900, 66600, 81000, 96800, 109800, 121300, 131400, 140000, 147200, 153000]
        gas: [1651000, 1431000, 1257000, 1120000, 1011000, 925000, 857000, 803000, 760000, 727000, 700000, 679000]
      well2_10:
        water_demand: 12500
        frac_time: 2
        flowback: [2187, 1094, 602, 383, 273, 219, 164, 137, 120, 109, 98, 82]
        quality:
          tds: [3000, 24000, 43500, 63000, 78000, 94500, 108000, 120000, 130500, 139500, 147000, 153000]
        gas: [2797000, 2337000, 1973000, 1686000, 1458000, 1279000, 1136000, 1024000, 935000, 865000, 810000, 766000]
  pad2_manifold: {type: junction}
  pad2_fresh_tank: {type: freshwater_tank, tank_volume: 60, max_tanks: 100, lease_cost: 70, install_cost: 1500}
  pad2_pond: {type: impoundment, volume: 120, max_count: 3, build_cost: 3.86}
  pad2_frac_tank: {type: frac_tank, tank_volume: 60, max_tanks: 100, lease_cost: 70, install_cost: 1500}
  pad2_pretreatment: {type: pretreatment, recovery: 0.97, reuse_cost: 0.8, desalination_cost: 2.0}
  pad2_msmd: {type: msmd, unit_capacity: 4000, max_units: 3, cost: 15, lease_cost: 400, install_cost: 2000, eco_cost: 1.18,
    brine_tds: 300000}
  pad2_mee_mvr: {type: mee_mvr, unit_capacity: 4000, max_units: 3, cost: 6, lease_cost: 400, install_cost: 2000, eco_cost: 1.18,
    brine_tds: 300000}
  pad3_wells:
    type: wellpad
    drilling_cost: 270000
    production_cost: 0.014
    gas_eco_cost: 0.059
    friction_reducer: {base: 1.5, per_tds: 7.5e-06}
    wells:
      well3_1:
        water_demand: 7300
        frac_time: 1
        flowback: [1426, 713, 392, 250, 178, 143, 107, 89, 78, 71, 64, 53]
        quality:
          tds: [5000, 25700, 45000, 64200, 79000, 95300, 108600, 120400, 130800, 139700, 147100, 153000]
        gas: [1555000, 1355000, 1197000, 1072000, 973000, 895000, 833000, 784000, 746000, 715000, 691000, 672000]
      well3_2:
        water_demand: 5000
        frac_time: 1
        flowback: [919, 459, 253, 161, 115, 92, 69, 57, 51, 46, 41, 34]
        quality:
          tds: [8000, 33900, 58000, 82000, 100500, 120800, 137500, 152300, 165200, 176400, 185600, 193000]
        gas: [2504000, 2106000, 1790000, 1541000, 1344000, 1188000, 1065000, 968000, 891000, 830000, 782000, 744000]
      well3_3:
        water_demand: 6600
        frac_time: 1
        flowback: [1392, 696, 383, 244, 174, 139, 104, 87, 77, 70, 63, 52]
        quality:
          tds: [6000, 29900, 52200, 74400, 91500, 110300, 125700, 139400, 151400, 161600, 170200, 177000]
        gas: [1597000, 1388000, 1223000, 1092000, 989000, 908000, 843000, 792000, 752000, 720000, 695000, 675000]
      well3_4:
        water_demand: 5100
        frac_time: 1
        flowback: [1001, 500, 275, 175, 125, 100, 75, 63, 55, 50, 45, 38]
        quality:
          tds: [8000, 31900, 54200, 76400, 93500, 112300, 127700, 141400, 153400, 163600, 172200, 179000]
        gas: [2282000, 1929000, 1651000, 1431000, 1257000, 1119000, 1011000, 925000, 857000, 803000, 760000, 727000]
      well3_5:
        water_demand: 17100
        frac_time: 3
        flowback: [3264, 1632, 898, 571, 408, 326, 245, 204, 180, 163, 147, 122]
        quality:
          tds: [5000, 31600, 56300, 81000, 100000, 120900, 138000, 153200, 166500, 177900, 187400, 195000]
        gas: [2582000, 2167000, 1839000, 1579000, 1374000, 1212000, 1084000, 983000, 902000, 839000, 789000, 749000]
      well3_6:
        water_demand: 8700
        frac_time: 1
        flowback: [1817, 908, 500, 318, 227, 182, 136, 114, 100, 91, 82, 68]
        quality:
          tds: [6000, 32000, 56200, 80400, 99000, 119500, 136200, 151100, 164100, 175300, 184600, 192000]
        gas: [1904000, 1631000, 1415000, 1244000, 1109000, 1003000, 918000, 852000, 799000, 757000, 724000, 698000]
      well3_7:
        water_demand: 9600
        frac_time: 1
        flowback: [1961, 981, 539, 343, 245, 196, 147, 123, 108, 98, 88, 74]
        quality:
          tds: [13000, 39200, 63500, 87800, 106500, 127100, 143900, 158900, 172000, 183200, 192500, 200000]
        gas: [1706000, 1474000, 1291000, 1146000, 1032000, 942000, 870000, 813000, 769000, 733000, 705000, 683000]
      well3_8:
        water_demand: 14700
        frac_time: 2
        flowback: [2848, 1424, 783, 498, 356, 285, 214, 178, 157, 142, 128, 107]
        quality:
          tds: [12000, 30600, 47900, 65200, 78500, 93100, 105100, 115700, 125000, 133000, 139700, 145000]
        gas: [2647000, 2218000, 1879000, 1611000, 1400000, 1232000, 1100000, 995000, 912000, 847000, 795000, 754000]
      well3_9:
        water_demand: 7400
        frac_time: 1
        flowback: [1325, 663, 364, 232, 166, 133, 99, 83, 73, 66, 60, 50]
        quality:
          tds: [11000, 31300, 50200, 69000, 83500, 99400, 112500, 124100, 134200, 143000, 150200, 156000]
        gas: [1642000, 1424000, 1251000, 1115000, 1007000, 922000, 854000, 801000, 759000, 726000, 699000, 679000]
      well3_10:
        water_demand: 14800
        frac_time: 2
        flowback: [2715, 1358, 747, 475, 339, 272, 204, 170, 149, 136, 122, 102]
        quality:
          tds: [12000, 34300, 54900, 75600, 91500, 109000, 123300, 136000, 147200, 156700, 164600, 171000]
        gas: [1834000, 1576000, 1371000, 1210000, 1082000, 981000, 901000, 838000, 788000, 749000, 718000, 693000]
  pad3_manifold: {type: junction}
  pad3_fresh_tank: {type: freshwater_tank, tank_volume: 60, max_tanks: 100, lease_cost: 70, install_cost: 1500}
  pad3_pond: {type: impoundment, volume: 120, max_count: 3, build_cost: 3.86}
  pad3_frac_tank: {type: frac_tank, tank_volume: 60, max_tanks: 100, lease_cost: 70, install_cost: 1500}
  pad3_pretreatment: {type: pretreatment, recovery: 0.97, reuse_cost: 0.8, desalination_cost: 2.0}
  pad3_msmd: {type: msmd, unit_capacity: 4000, max_units: 3, cost: 15, lease_cost: 400, install_cost: 2000, eco_cost: 1.18,
    brine_tds: 300000}
  pad3_mee_mvr: {type: mee_mvr, unit_capacity: 4000, max_units: 3, cost: 6, lease_cost: 400, install_cost: 2000, eco_cost: 1.18,
    brine_tds: 300000}
  pad4_wells:
    type: wellpad
    drilling_cost: 270000
    production_cost: 0.014
    gas_eco_cost: 0.059
    friction_reducer: {base: 1.5, per_tds: 7.5e-06}
    wells:
      well4_1:
        water_demand: 6500
        frac_time: 1
        flowback: [1380, 690, 379, 241, 172, 138, 103, 86, 76, 69, 62, 52]
        quality:
          tds: [10000, 33100, 54600, 76000, 92500, 110600, 125500, 138700, 150200, 160200, 168400, 175000]
        gas: [1664000, 1441000, 1265000, 1126000, 1016000, 929000, 860000, 805000, 762000, 728000, 702000, 680000]
      well4_2:
        water_demand: 6600
        frac_time: 1
        flowback: [1065, 532, 293, 186, 133, 106, 80, 67, 59, 53, 48, 40]
        quality:
          tds: [6000, 31300, 54900, 78400, 96500, 116400, 132700, 147200, 159800, 170700, 179800, 187000]
        gas: [1864000, 1600000, 1390000, 1225000, 1094000, 990000, 909000, 844000, 793000, 753000, 721000, 695000]
      well4_3:
        water_demand: 11600
        frac_time: 2
        flowback: [1899, 950, 522, 332, 237, 190, 142, 119, 104, 95, 85, 71]
        quality:
          tds: [6000, 25200, 43000, 60800, 74500, 89600, 101900, 112900, 122400, 130700, 137500, 143000]
        gas: [2035000, 1734000, 1497000, 1309000, 1160000, 1043000, 950000, 877000, 819000, 773000, 737000, 708000]
      well4_4:
        water_demand: 12000
        frac_time: 2
        flowback: [2009, 1004, 552, 351, 251, 201, 151, 126, 110, 100, 90, 75]
        quality:
          tds: [12000, 31000, 48700, 66400, 80000, 95000, 107200, 118100, 127600, 135800, 142600, 148000]
        gas: [1979000, 1691000, 1462000, 1282000, 1139000, 1026000, 937000, 866000, 810000, 766000, 732000, 704000]
      well4_5:
        water_demand: 8300
        frac_time: 1
        flowback: [1815, 907, 499, 318, 227, 181, 136, 113, 100, 91, 82, 68]
        quality:
          tds: [8000, 32400, 55000, 77600, 95000, 114100, 129800, 143700, 155900, 166300, 175000, 182000]
        gas: [2658000, 2227000, 1886000, 1617000, 1404000, 1236000, 1103000, 997000, 914000, 848000, 796000, 755000]
      well4_6:
        water_demand: 18100
        frac_time: 3
        flowback: [2947, 1473, 810, 516, 368, 295, 221, 184, 162, 147, 133, 111]
        quality:
          tds: [5000, 29100, 51400, 73800, 91000, 109900, 125400, 139200, 151200, 161500, 170100, 177000]
        gas: [2260000, 1912000, 1637000, 1420000, 1248000, 1113000, 1005000, 920000, 853000, 800000, 758000, 725000]
      well4_7:
        water_demand: 5200
        frac_time: 1
        flowback: [962, 481, 264, 168, 120, 96, 72, 60, 53, 48, 43, 36]
        quality:
          tds: [8000, 32600, 55500, 78400, 96000, 115400, 131200, 145300, 157600, 168200, 177000, 184000]
        gas: [2117000, 1799000, 1548000, 1350000, 1193000, 1069000, 970000, 893000, 832000, 783000, 745000, 714000]
      well4_8:
        water_demand: 5600
        frac_time: 1
        flowback: [1112, 556, 306, 195, 139, 111, 83, 70, 61, 56, 50, 42]
        quality:
          tds: [13000, 31300, 48400, 65400, 78500, 92900, 104700, 115200, 124400, 132200, 138800, 144000]
        gas: [1528000, 1333000, 1180000, 1058000, 962000, 886000, 826000, 779000, 742000, 712000, 688000, 670000]
      well4_9:
        water_demand: 12700
        frac_time: 2
        flowback: [2492, 1246, 685, 436, 312, 249, 187, 156, 137, 125, 112, 93]
        quality:
          tds: [4000, 23600, 41800, 60000, 74000, 89400, 102000, 113200, 123000, 131400, 138400, 144000]
        gas: [1915000, 1639000, 1422000, 1250000, 1114000, 1006000, 921000, 854000, 801000, 759000, 725000, 699000]
      well4_10:
        water_demand: 14200
        frac_time: 2
        flowback: [3071, 1536, 845, 537, 384, 307, 230, 192, 169, 154, 138, 115]
        quality:
          tds: [14000, 38200, 60700, 83200, 100500, 119500, 135100, 148900, 161000, 171400, 180100, 187000]
        gas: [2458000, 2069000, 1761000, 1518000, 1326000, 1174000, 1054000, 959000, 884000, 824000, 777000, 740000]
  pad4_manifold: {type: junction}
  pad4_fresh_tank: {type: freshwater_tank, tank_volume: 60, max_tanks: 100, lease_cost: 70, install_cost: 1500}
  pad4_pond: {type: impoundment, volume: 120, max_count: 3, build_cost: 3.86}
  pad4_frac_tank: {type: frac_tank, tank_volume: 60, max_tanks: 100, lease_cost: 70, install_cost: 1500}
  pad4_pretreatment: {type: pretreatment, recovery: 0.97, reuse_cost: 0.8, desalination_cost: 2.0}
  pad4_msmd: {type: msmd, unit_capacity: 4000, max_units: 3, cost: 15, lease_cost: 400, install_cost: 2000, eco_cost: 1.18,
    brine_tds: 300000}
  pad4_mee_mvr: {type: mee_mvr, unit_capacity: 4000, max_units: 3, cost: 6, lease_cost: 400, install_cost: 2000, eco_cost: 1.18,
    brine_tds: 300000}
  pad5_wells:
    type: wellpad
    drilling_cost: 270000
    production_cost: 0.014
    gas_eco_cost: 0.059
    friction_reducer: {base: 1.5, per_tds: 7.5e-06}
    wells:
      well5_1:
        water_demand: 13800
        frac_time: 2
        flowback: [2294, 1147, 631, 401, 287, 229, 172, 143, 126, 115, 103, 86]
        quality:
          tds: [10000, 36200, 60500, 84800, 103500, 124100, 140900, 155900, 169000, 180200, 189500, 197000]
        gas: [1610000, 1399000, 1232000, 1099000, 995000, 912000, 847000, 795000, 754000, 722000, 696000, 676000]
      well5_2:
        water_demand: 15400
        frac_time: 2
        flowback: [3080, 1540, 847, 539, 385, 308, 231, 192, 169, 154, 139, 115]
        quality:
          tds: [3000, 29900, 54800, 79800, 99000, 120100, 137400, 152800, 166200, 177700, 187300, 195000]
        gas: [2728000, 2282000, 1930000, 1651000, 1431000, 1257000, 1119000, 1011000, 925000, 857000, 803000, 760000]
      well5_3:
        water_demand: 5100
        frac_time: 1
        flowback: [1054, 527, 290, 184, 132, 105, 79, 66, 58, 53, 47, 40]
        quality:
          tds: [9000, 30700, 50800, 71000, 86500, 103600, 117500, 129900, 140800, 150000, 157800, 164000]
        gas: [2312000, 1954000, 1670000, 1446000, 1269000, 1129000, 1018000, 931000, 861000, 807000, 763000, 729000]
      well5_4:
        water_demand: 6600
        frac_time: 1
        flowback: [1580, 790, 435, 277, 198, 158, 119, 99, 87, 79, 71, 59]
        quality:
          tds: [13000, 31800, 49200, 66600, 80000, 94700, 106800, 117500, 126900, 134900, 141600, 147000]
        gas: [1604000, 1394000, 1228000, 1096000, 992000, 910000, 845000, 794000, 753000, 721000, 696000, 676000]
      well5_5:
        water_demand: 15400
        frac_time: 2
        flowback: [3370, 1685, 927, 590, 421, 337, 253, 211, 185, 168, 152, 126]
        quality:
          tds: [9000, 35600, 60300, 85000, 104000, 124900, 142000, 157200, 170500, 181900, 191400, 199000]
        gas: [2447000, 2060000, 1754000, 1512000, 1321000, 1170000, 1051000, 956000, 882000, 823000, 776000, 739000]
      well5_6:
        water_demand: 16500
        frac_time: 3
        flowback: [3325, 1662, 914, 582, 416, 332, 249, 208, 183, 166, 150, 125]
        quality:
          tds: [11000, 29800, 47200, 64600, 78000, 92700, 104800, 115500, 124900, 132900, 139600, 145000]
        gas: [2073000, 1764000, 1520000, 1328000, 1175000, 1055000, 960000, 884000, 825000, 778000, 740000, 711000]
      well5_7:
        water_demand: 17900
        frac_time: 3
        flowback: [3553, 1776, 977, 622, 444, 355, 266, 222, 195, 178, 160, 133]
        quality:
          tds: [12000, 30600, 47900, 65200, 78500, 93100, 105100, 115700, 125000, 133000, 139700, 145000]
        gas: [1539000, 1342000, 1187000, 1064000, 967000, 890000, 829000, 781000, 743000, 713000, 690000, 671000]
      well5_8:
        water_demand: 10600
        frac_time: 1
        flowback: [2357, 1179, 648, 413, 295, 236, 177, 147, 130, 118, 106, 88]
        quality:
          tds: [4000, 27400, 49100, 70800, 87500, 105900, 120900, 134300, 146000, 156000, 164300, 171000]
        gas: [2745000, 2295000, 1940000, 1660000, 1438000, 1262000, 1124000, 1014000, 927000, 859000, 805000, 762000]
      well5_9:
        water_demand: 17200
        frac_time: 3
        flowback: [3166, 1583, 871, 554, 396, 317, 237, 198, 174, 158, 142, 119]
        quality:
          tds: [3000, 25400, 46200, 67000, 83000, 100600, 115000, 127800, 139000, 148600, 156600, 163000]
        gas: [1833000, 1574000, 1370000, 1209000, 1081000, 981000, 901000, 838000, 788000, 749000, 718000, 693000]
      well5_10:
        water_demand: 9900
        frac_time: 1
        flowback: [1855, 928, 510, 325, 232, 186, 139, 116, 102, 93, 83, 70]
        quality:
          tds: [15000, 40500, 64100, 87800, 106000, 126000, 142400, 157000, 169700, 180600, 189700, 197000]
        gas: [2174000, 1844000, 1584000, 1378000, 1215000, 1086000, 984000, 904000, 840000, 790000, 750000, 719000]
  pad5_manifold: {type: junction}
  pad5_fresh_tank: {type: freshwater_tank, tank_volume: 60, max_tanks: 100, lease_cost: 70, install_cost: 1500}
  pad5_pond: {type: impoundment, volume: 120, max_count: 3, build_cost: 3.86}
  pad5_frac_tank: {type: frac_tank, tank_volume: 60, max_tanks: 100, lease_cost: 70, install_cost: 1500}
  pad5_pretreatment: {type: pretreatment, recovery: 0.97, reuse_cost: 0.8, desalination_cost: 2.0}
  pad5_msmd: {type: msmd, unit_capacity: 4000, max_units: 3, cost: 15, lease_cost: 400, install_cost: 2000, eco_cost: 1.18,
    brine_tds: 300000}
  pad5_mee_mvr: {type: mee_mvr, unit_capacity: 4000, max_units: 3, cost: 6, lease_cost: 400, install_cost: 2000, eco_cost: 1.18,
    brine_tds: 300000}
  pad6_wells:
    type: wellpad
    drilling_cost: 270000
    production_cost: 0.014
    gas_eco_cost: 0.059
    friction_reducer: {base: 1.5, per_tds: 7.5e-06}
    wells:
      well6_1:
        water_demand: 10900
        frac_time: 1
        flowback: [1917, 959, 527, 335, 240, 192, 144, 120, 105, 96, 86, 72]
        quality:
          tds: [13000, 33000, 51600, 70200, 84500, 100200, 113100, 124500, 134600, 143100, 150300, 156000]
        gas: [1925000, 1648000, 1428000, 1255000, 1118000, 1009000, 924000, 856000, 802000, 760000, 726000, 700000]
      well6_2:
        water_demand: 15800
        frac_time: 2
        flowback: [2781, 1391, 765, 487, 348, 278, 209, 174, 153, 139, 125, 104]
        quality:
          tds: [15000, 40600, 64400, 88200, 106500, 126600, 143100, 157700, 170600, 181500, 190700, 198000]
        gas: [2545000, 2138000, 1816000, 1561000, 1360000, 1201000, 1075000, 975000, 897000, 835000, 785000, 747000]
      well6_3:
        water_demand: 10200
        frac_time: 1
        flowback: [1890, 945, 520, 331, 236, 189, 142, 118, 104, 95, 85, 71]
        quality:
          tds: [12000, 38000, 62200, 86400, 105000, 125500, 142200, 157100, 170100, 181300, 190600, 198000]
        gas: [2000000, 1707000, 1475000, 1292000, 1147000, 1032000, 942000, 870000, 814000, 769000, 733000, 706000]
      well6_4:
        water_demand: 8200
        frac_time: 1
        flowback: [1900, 950, 522, 332, 237, 190, 142, 119, 104, 95, 85, 71]
        quality:
          tds: [8000, 33900, 58000, 82000, 100500, 120800, 137500, 152300, 165200, 176400, 185600, 193000]
        gas: [1675000, 1450000, 1272000, 1131000, 1020000, 932000, 862000, 807000, 764000, 730000, 703000, 681000]
      well6_5:
        water_demand: 5800
        frac_time: 1
        flowback: [1006, 503, 277, 176, 126, 101, 75, 63, 55, 50, 45, 38]
        quality:
          tds: [7000, 32900, 57000, 81000, 99500, 119800, 136500, 151300, 164200, 175400, 184600, 192000]
        gas: [2425000, 2042000, 1740000, 1502000, 1313000, 1163000, 1045000, 952000, 878000, 820000, 774000, 738000]
      well6_6:
        water_demand: 16300
        frac_time: 2
        flowback: [3148, 1574, 866, 551, 393, 315, 236, 197, 173, 157, 142, 118]
        quality:
          tds: [6000, 32200, 56500, 80800, 99500, 120100, 136900, 151900, 165000, 176200, 185500, 193000]
        gas: [2113000, 1796000, 1545000, 1347000, 1191000, 1067000, 969000, 892000, 831000, 782000, 744000, 714000]
      well6_7:
        water_demand: 18100
        frac_time: 3
        flowback: [4111, 2056, 1131, 719, 514, 411, 308, 257, 226, 206, 185, 154]
        quality:
          tds: [8000, 32800, 55800, 78800, 96500, 116000, 131900, 146100, 158400, 169100, 177900, 185000]
        gas: [2142000, 1819000, 1564000, 1362000, 1202000, 1076000, 976000, 898000, 835000, 786000, 747000, 716000]
      well6_8:
        water_demand: 16300
        frac_time: 2
        flowback: [3746, 1873, 1030, 656, 468, 375, 281, 234, 206, 187, 169, 140]
        quality:
          tds: [3000, 24600, 44600, 64600, 80000, 96900, 110800, 123100, 133900, 143100, 150800, 157000]
        gas: [1916000, 1641000, 1423000, 1250000, 1114000, 1007000, 921000, 854000, 801000, 759000, 726000, 699000]
      well6_9:
        water_demand: 5800
        frac_time: 1
        flowback: [1092, 546, 300, 191, 137, 109, 82, 68, 60, 55, 49, 41]
        quality:
          tds: [7000, 30700, 52600, 74600, 91500, 110100, 125300, 138800, 150600, 160800, 169200, 176000]
        gas: [2382000, 2009000, 1714000, 1480000, 1296000, 1150000, 1035000, 944000, 872000, 815000, 770000, 734000]
      well6_10:
        water_demand: 5200
        frac_time: 1
        flowback: [911, 456, 251, 159, 114, 91, 68, 57, 50, 46, 41, 34]
        quality:
          tds: [9000, 31400, 52200, 73000, 89000, 106600, 121000, 133800, 145000, 154600, 162600, 169000]
        gas: [2333000, 1970000, 1683000, 1456000, 1277000, 1135000, 1023000, 935000, 864000, 809000, 765000, 731000]
  pad6_manifold: {type: junction}
  pad6_fresh_tank: {type: freshwater_tank, tank_volume: 60, max_tanks: 100, lease_cost: 70, install_cost: 1500}
  pad6_pond: {type: impoundment, volume: 120, max_count: 3, build_cost: 3.86}
  pad6_frac_tank: {type: frac_tank, tank_volume: 60, max_tanks: 100, lease_cost: 70, install_cost: 1500}
  pad6_pretreatment: {type: pretreatment, recovery: 0.97, reuse_cost: 0.8, desalination_cost: 2.0}
  pad6_msmd: {type: msmd, unit_capacity: 4000, max_units: 3, cost: 15, lease_cost: 400, install_cost: 2000, eco_cost: 1.18,
    brine_tds: 300000}
  pad6_mee_mvr: {type: mee_mvr, unit_capacity: 4000, max_units: 3, cost: 6, lease_cost: 400, install_cost: 2000, eco_cost: 1.18,
    brine_tds: 300000}
arcs:
- {from: pad1_manifold, to: pad1_fresh_tank}
- {from: pad1_fresh_tank, to: pad1_wells.fresh}
- {from: pad1_manifold, to: pad1_pond}
- {from: pad1_pond, to: pad1_wells.fresh}
- {from: pad1_wells.flowback, to: pad1_frac_tank}
- {from: pad1_frac_tank, to: pad1_pretreatment}
- {from: pad1_pretreatment.desalination, to: pad1_msmd}
- {from: pad1_msmd.distillate, to: river}
- {from: pad1_pretreatment.desalination, to: pad1_mee_mvr}
- {from: pad1_mee_mvr.distillate, to: river}
- {from: pad1_pretreatment.reuse, to: pad1_wells.impaired}
- {from: pad1_msmd.distillate, to: pad1_manifold}
- {from: pad1_mee_mvr.distillate, to: pad1_manifold}
- {from: pad1_pretreatment.reuse, to: pad3_wells.impaired, mode: truck, distance: 3.0}
- {from: pad1_msmd.distillate, to: pad3_manifold, mode: truck, distance: 3.0}
- {from: pad1_mee_mvr.distillate, to: pad3_manifold, mode: truck, distance: 3.0}
- {from: pad1_frac_tank, to: pad3_frac_tank, mode: truck, distance: 3.0}
- {from: pad1_pretreatment.reuse, to: pad4_wells.impaired, mode: truck, distance: 19.9}
- {from: pad1_msmd.distillate, to: pad4_manifold, mode: truck, distance: 19.9}
- {from: pad1_mee_mvr.distillate, to: pad4_manifold, mode: truck, distance: 19.9}
- {from: pad1_frac_tank, to: pad4_frac_tank, mode: truck, distance: 19.9}
- {from: pad1_pretreatment.reuse, to: pad6_wells.impaired, mode: truck, distance: 23.1}
- {from: pad1_msmd.distillate, to: pad6_manifold, mode: truck, distance: 23.1}
- {from: pad1_mee_mvr.distillate, to: pad6_manifold, mode: truck, distance: 23.1}
- {from: pad1_frac_tank, to: pad6_frac_tank, mode: truck, distance: 23.1}
- {from: pad1_pretreatment.reuse, to: pad5_wells.impaired, mode: truck, distance: 24.3}
- {from: pad1_msmd.distillate, to: pad5_manifold, mode: truck, distance: 24.3}
- {from: pad1_mee_mvr.distillate, to: pad5_manifold, mode: truck, distance: 24.3}
- {from: pad1_frac_tank, to: pad5_frac_tank, mode: truck, distance: 24.3}
- {from: source1, to: pad1_manifold, mode: truck, distance: 48.5}
- {from: source2, to: pad1_manifold, mode: truck, distance: 49.3}
- {from: source3, to: pad1_manifold, mode: truck, distance: 51.2}
- {from: source4, to: pad1_manifold, mode: truck, distance: 44.1}
- {from: pad1_frac_tank, to: disposal1, mode: truck, distance: 109.1}
- {from: pad1_frac_tank, to: disposal2, mode: truck, distance: 93.7}
- {from: pad1_frac_tank, to: disposal3, mode: truck, distance: 102.5}
- {from: pad1_frac_tank, to: cwt1, mode: truck, distance: 30.3}
- {from: cwt1.treated, to: pad1_manifold, mode: truck, distance: 30.3}
- {from: pad1_frac_tank, to: cwt2, mode: truck, distance: 51.9}
- {from: cwt2.treated, to: pad1_manifold, mode: truck, distance: 51.9}
- {from: pad2_manifold, to: pad2_fresh_tank}
- {from: pad2_fresh_tank, to: pad2_wells.fresh}
- {from: pad2_manifold, to: pad2_pond}
- {from: pad2_pond, to: pad2_wells.fresh}
- {from: pad2_wells.flowback, to: pad2_frac_tank}
- {from: pad2_frac_tank, to: pad2_pretreatment}
- {from: pad2_pretreatment.desalination, to: pad2_msmd}
- {from: pad2_msmd.distillate, to: river}
- {from: pad2_pretreatment.desalination, to: pad2_mee_mvr}
- {from: pad2_mee_mvr.distillate, to: river}
- {from: pad2_pretreatment.reuse, to: pad2_wells.impaired}
- {from: pad2_msmd.distillate, to: pad2_manifold}
- {from: pad2_mee_mvr.distillate, to: pad2_manifold}
- {from: pad2_pretreatment.reuse, to: pad5_wells.impaired, mode: truck, distance: 3.3}
- {from: pad2_msmd.distillate, to: pad5_manifold, mode: truck, distance: 3.3}
- {from: pad2_mee_mvr.distillate, to: pad5_manifold, mode: truck, distance: 3.3}
- {from: pad2_frac_tank, to: pad5_frac_tank, mode: truck, distance: 3.3}
- {from: pad2_pretreatment.reuse, to: pad4_wells.impaired, mode: truck, distance: 10.1}
- {from: pad2_msmd.distillate, to: pad4_manifold, mode: truck, distance: 10.1}
- {from: pad2_mee_mvr.distillate, to: pad4_manifold, mode: truck, distance: 10.1}
- {from: pad2_frac_tank, to: pad4_frac_tank, mode: truck, distance: 10.1}
- {from: pad2_pretreatment.reuse, to: pad6_wells.impaired, mode: truck, distance: 10.9}
- {from: pad2_msmd.distillate, to: pad6_manifold, mode: truck, distance: 10.9}
- {from: pad2_mee_mvr.distillate, to: pad6_manifold, mode: truck, distance: 10.9}
- {from: pad2_frac_tank, to: pad6_frac_tank, mode: truck, distance: 10.9}
- {from: pad2_pretreatment.reuse, to: pad3_wells.impaired, mode: truck, distance: 22.3}
- {from: pad2_msmd.distillate, to: pad3_manifold, mode: truck, distance: 22.3}
- {from: pad2_mee_mvr.distillate, to: pad3_manifold, mode: truck, distance: 22.3}
- {from: pad2_frac_tank, to: pad3_frac_tank, mode: truck, distance: 22.3}
- {from: source1, to: pad2_manifold, mode: truck, distance: 40.6}
- {from: source2, to: pad2_manifold, mode: truck, distance: 39.2}
- {from: source3, to: pad2_manifold, mode: truck, distance: 26.0}
- {from: source4, to: pad2_manifold, mode: truck, distance: 27.4}
- {from: pad2_frac_tank, to: disposal1, mode: truck, distance: 92.0}
- {from: pad2_frac_tank, to: disposal2, mode: truck, distance: 116.6}
- {from: pad2_frac_tank, to: disposal3, mode: truck, distance: 114.6}
- {from: pad2_frac_tank, to: cwt1, mode: truck, distance: 51.6}
- {from: cwt1.treated, to: pad2_manifold, mode: truck, distance: 51.6}
- {from: pad2_frac_tank, to: cwt2, mode: truck, distance: 30.9}
- {from: cwt2.treated, to: pad2_manifold, mode: truck, distance: 30.9}
- {from: pad3_manifold, to: pad3_fresh_tank}
- {from: pad3_fresh_tank, to: pad3_wells.fresh}
- {from: pad3_manifold, to: pad3_pond}
- {from: pad3_pond, to: pad3_wells.fresh}
- {from: pad3_wells.flowback, to: pad3_frac_tank}
- {from: pad3_frac_tank, to: pad3_pretreatment}
- {from: pad3_pretreatment.desalination, to: pad3_msmd}
- {from: pad3_msmd.distillate, to: river}
- {from: pad3_pretreatment.desalination, to: pad3_mee_mvr}
- {from: pad3_mee_mvr.distillate, to: river}
- {from: pad3_pretreatment.reuse, to: pad3_wells.impaired}
- {from: pad3_msmd.distillate, to: pad3_manifold}
- {from: pad3_mee_mvr.distillate, to: pad3_manifold}
- {from: pad3_pretreatment.reuse, to: pad1_wells.impaired, mode: truck, distance: 3.0}
- {from: pad3_msmd.distillate, to: pad1_manifold, mode: truck, distance: 3.0}
- {from: pad3_mee_mvr.distillate, to: pad1_manifold, mode: truck, distance: 3.0}
- {from: pad3_frac_tank, to: pad1_frac_tank, mode: truck, distance: 3.0}
- {from: pad3_pretreatment.reuse, to: pad4_wells.impaired, mode: truck, distance: 17.5}
- {from: pad3_msmd.distillate, to: pad4_manifold, mode: truck, distance: 17.5}
- {from: pad3_mee_mvr.distillate, to: pad4_manifold, mode: truck, distance: 17.5}
- {from: pad3_frac_tank, to: pad4_frac_tank, mode: truck, distance: 17.5}
- {from: pad3_pretreatment.reuse, to: pad6_wells.impaired, mode: truck, distance: 20.1}
- {from: pad3_msmd.distillate, to: pad6_manifold, mode: truck, distance: 20.1}
- {from: pad3_mee_mvr.distillate, to: pad6_manifold, mode: truck, distance: 20.1}
- {from: pad3_frac_tank, to: pad6_frac_tank, mode: truck, distance: 20.1}
- {from: pad3_pretreatment.reuse, to: pad5_wells.impaired, mode: truck, distance: 21.3}
- {from: pad3_msmd.distillate, to: pad5_manifold, mode: truck, distance: 21.3}
- {from: pad3_mee_mvr.distillate, to: pad5_manifold, mode: truck, distance: 21.3}
- {from: pad3_frac_tank, to: pad5_frac_tank, mode: truck, distance: 21.3}
- {from: source1, to: pad3_manifold, mode: truck, distance: 46.4}
- {from: source2, to: pad3_manifold, mode: truck, distance: 47.0}
- {from: source3, to: pad3_manifold, mode: truck, distance: 48.2}
- {from: source4, to: pad3_manifold, mode: truck, distance: 42.1}
- {from: pad3_frac_tank, to: disposal1, mode: truck, distance: 107.4}
- {from: pad3_frac_tank, to: disposal2, mode: truck, distance: 96.0}
- {from: pad3_frac_tank, to: disposal3, mode: truck, distance: 103.1}
- {from: pad3_frac_tank, to: cwt1, mode: truck, distance: 32.9}
- {from: cwt1.treated, to: pad3_manifold, mode: truck, distance: 32.9}
- {from: pad3_frac_tank, to: cwt2, mode: truck, distance: 49.5}
- {from: cwt2.treated, to: pad3_manifold, mode: truck, distance: 49.5}
- {from: pad4_manifold, to: pad4_fresh_tank}
- {from: pad4_fresh_tank, to: pad4_wells.fresh}
- {from: pad4_manifold, to: pad4_pond}
- {from: pad4_pond, to: pad4_wells.fresh}
- {from: pad4_wells.flowback, to: pad4_frac_tank}
- {from: pad4_frac_tank, to: pad4_pretreatment}
- {from: pad4_pretreatment.desalination, to: pad4_msmd}
- {from: pad4_msmd.distillate, to: river}
- {from: pad4_pretreatment.desalination, to: pad4_mee_mvr}
- {from: pad4_mee_mvr.distillate, to: river}
- {from: pad4_pretreatment.reuse, to: pad4_wells.impaired}
- {from: pad4_msmd.distillate, to: pad4_manifold}
- {from: pad4_mee_mvr.distillate, to: pad4_manifold}
- {from: pad4_pretreatment.reuse, to: pad2_wells.impaired, mode: truck, distance: 10.1}
- {from: pad4_msmd.distillate, to: pad2_manifold, mode: truck, distance: 10.1}
- {from: pad4_mee_mvr.distillate, to: pad2_manifold, mode: truck, distance: 10.1}
- {from: pad4_frac_tank, to: pad2_frac_tank, mode: truck, distance: 10.1}
- {from: pad4_pretreatment.reuse, to: pad5_wells.impaired, mode: truck, distance: 11.9}
- {from: pad4_msmd.distillate, to: pad5_manifold, mode: truck, distance: 11.9}
- {from: pad4_mee_mvr.distillate, to: pad5_manifold, mode: truck, distance: 11.9}
- {from: pad4_frac_tank, to: pad5_frac_tank, mode: truck, distance: 11.9}
- {from: pad4_pretreatment.reuse, to: pad6_wells.impaired, mode: truck, distance: 17.5}
- {from: pad4_msmd.distillate, to: pad6_manifold, mode: truck, distance: 17.5}
- {from: pad4_mee_mvr.distillate, to: pad6_manifold, mode: truck, distance: 17.5}
- {from: pad4_frac_tank, to: pad6_frac_tank, mode: truck, distance: 17.5}
- {from: pad4_pretreatment.reuse, to: pad3_wells.impaired, mode: truck, distance: 17.5}
- {from: pad4_msmd.distillate, to: pad3_manifold, mode: truck, distance: 17.5}
- {from: pad4_mee_mvr.distillate, to: pad3_manifold, mode: truck, distance: 17.5}
- {from: pad4_frac_tank, to: pad3_frac_tank, mode: truck, distance: 17.5}
- {from: source1, to: pad4_manifold, mode: truck, distance: 48.7}
- {from: source2, to: pad4_manifold, mode: truck, distance: 47.8}
- {from: source3, to: pad4_manifold, mode: truck, distance: 33.9}
- {from: source4, to: pad4_manifold, mode: truck, distance: 25.1}
- {from: pad4_frac_tank, to: disposal1, mode: truck, distance: 90.7}
- {from: pad4_frac_tank, to: disposal2, mode: truck, distance: 113.5}
- {from: pad4_frac_tank, to: disposal3, mode: truck, distance: 117.3}
- {from: pad4_frac_tank, to: cwt1, mode: truck, distance: 42.6}
- {from: cwt1.treated, to: pad4_manifold, mode: truck, distance: 42.6}
- {from: pad4_frac_tank, to: cwt2, mode: truck, distance: 32.0}
- {from: cwt2.treated, to: pad4_manifold, mode: truck, distance: 32.0}
- {from: pad5_manifold, to: pad5_fresh_tank}
- {from: pad5_fresh_tank, to: pad5_wells.fresh}
- {from: pad5_manifold, to: pad5_pond}
- {from: pad5_pond, to: pad5_wells.fresh}
- {from: pad5_wells.flowback, to: pad5_frac_tank}
- {from: pad5_frac_tank, to: pad5_pretreatment}
- {from: pad5_pretreatment.desalination, to: pad5_msmd}
- {from: pad5_msmd.distillate, to: river}
- {from: pad5_pretreatment.desalination, to: pad5_mee_mvr}
- {from: pad5_mee_mvr.distillate, to: river}
- {from: pad5_pretreatment.reuse, to: pad5_wells.impaired}
- {from: pad5_msmd.distillate, to: pad5_manifold}
- {from: pad5_mee_mvr.distillate, to: pad5_manifold}
- {from: pad5_pretreatment.reuse, to: pad2_wells.impaired, mode: truck, distance: 3.3}
- {from: pad5_msmd.distillate, to: pad2_manifold, mode: truck, distance: 3.3}
- {from: pad5_mee_mvr.distillate, to: pad2_manifold, mode: truck, distance: 3.3}
- {from: pad5_frac_tank, to: pad2_frac_tank, mode: truck, distance: 3.3}
- {from: pad5_pretreatment.reuse, to: pad6_wells.impaired, mode: truck, distance: 7.6}
- {from: pad5_msmd.distillate, to: pad6_manifold, mode: truck, distance: 7.6}
- {from: pad5_mee_mvr.distillate, to: pad6_manifold, mode: truck, distance: 7.6}
- {from: pad5_frac_tank, to: pad6_frac_tank, mode: truck, distance: 7.6}
- {from: pad5_pretreatment.reuse, to: pad4_wells.impaired, mode: truck, distance: 11.9}
- {from: pad5_msmd.distillate, to: pad4_manifold, mode: truck, distance: 11.9}
- {from: pad5_mee_mvr.distillate, to: pad4_manifold, mode: truck, distance: 11.9}
- {from: pad5_frac_tank, to: pad4_frac_tank, mode: truck, distance: 11.9}
- {from: pad5_pretreatment.reuse, to: pad3_wells.impaired, mode: truck, distance: 21.3}
- {from: pad5_msmd.distillate, to: pad3_manifold, mode: truck, distance: 21.3}
- {from: pad5_mee_mvr.distillate, to: pad3_manifold, mode: truck, distance: 21.3}
- {from: pad5_frac_tank, to: pad3_frac_tank, mode: truck, distance: 21.3}
- {from: source1, to: pad5_manifold, mode: truck, distance: 37.6}
- {from: source2, to: pad5_manifold, mode: truck, distance: 36.4}
- {from: source3, to: pad5_manifold, mode: truck, distance: 27.1}
- {from: source4, to: pad5_manifold, mode: truck, distance: 30.7}
- {from: pad5_frac_tank, to: disposal1, mode: truck, distance: 95.1}
- {from: pad5_frac_tank, to: disposal2, mode: truck, distance: 114.3}
- {from: pad5_frac_tank, to: disposal3, mode: truck, distance: 111.4}
- {from: pad5_frac_tank, to: cwt1, mode: truck, distance: 51.8}
- {from: cwt1.treated, to: pad5_manifold, mode: truck, distance: 51.8}
- {from: pad5_frac_tank, to: cwt2, mode: truck, distance: 33.9}
- {from: cwt2.treated, to: pad5_manifold, mode: truck, distance: 33.9}
- {from: pad6_manifold, to: pad6_fresh_tank}
- {from: pad6_fresh_tank, to: pad6_wells.fresh}
- {from: pad6_manifold, to: pad6_pond}
- {from: pad6_pond, to: pad6_wells.fresh}
- {from: pad6_wells.flowback, to: pad6_frac_tank}
- {from: pad6_frac_tank, to: pad6_pretreatment}
- {from: pad6_pretreatment.desalination, to: pad6_msmd}
- {from: pad6_msmd.distillate, to: river}
- {from: pad6_pretreatment.desalination, to: pad6_mee_mvr}
- {from: pad6_mee_mvr.distillate, to: river}
- {from: pad6_pretreatment.reuse, to: pad6_wells.impaired}
- {from: pad6_msmd.distillate, to: pad6_manifold}
- {from: pad6_mee_mvr.distillate, to: pad6_manifold}
- {from: pad6_pretreatment.reuse, to: pad5_wells.impaired, mode: truck, distance: 7.6}
- {from: pad6_msmd.distillate, to: pad5_manifold, mode: truck, distance: 7.6}
- {from: pad6_mee_mvr.distillate, to: pad5_manifold, mode: truck, distance: 7.6}
- {from: pad6_frac_tank, to: pad5_frac_tank, mode: truck, distance: 7.6}
- {from: pad6_pretreatment.reuse, to: pad2_wells.impaired, mode: truck, distance: 10.9}
- {from: pad6_msmd.distillate, to: pad2_manifold, mode: truck, distance: 10.9}
- {from: pad6_mee_mvr.distillate, to: pad2_manifold, mode: truck, distance: 10.9}
- {from: pad6_frac_tank, to: pad2_frac_tank, mode: truck, distance: 10.9}
- {from: pad6_pretreatment.reuse, to: pad4_wells.impaired, mode: truck, distance: 17.5}
- {from: pad6_msmd.distillate, to: pad4_manifold, mode: truck, distance: 17.5}
- {from: pad6_mee_mvr.distillate, to: pad4_manifold, mode: truck, distance: 17.5}
- {from: pad6_frac_tank, to: pad4_frac_tank, mode: truck, distance: 17.5}
- {from: pad6_pretreatment.reuse, to: pad3_wells.impaired, mode: truck, distance: 20.1}
- {from: pad6_msmd.distillate, to: pad3_manifold, mode: truck, distance: 20.1}
- {from: pad6_mee_mvr.distillate, to: pad3_manifold, mode: truck, distance: 20.1}
- {from: pad6_frac_tank, to: pad3_frac_tank, mode: truck, distance: 20.1}
- {from: source1, to: pad6_manifold, mode: truck, distance: 31.2}
- {from: source2, to: pad6_manifold, mode: truck, distance: 30.5}
- {from: source3, to: pad6_manifold, mode: truck, distance: 31.4}
- {from: source4, to: pad6_manifold, mode: truck, distance: 38.3}
- {from: pad6_frac_tank, to: disposal1, mode: truck, distance: 102.6}
- {from: pad6_frac_tank, to: disposal2, mode: truck, distance: 108.9}
- {from: pad6_frac_tank, to: disposal3, mode: truck, distance: 103.9}
- {from: pad6_frac_tank, to: cwt1, mode: truck, distance: 52.7}
- {from: cwt1.treated, to: pad6_manifold, mode: truck, distance: 52.7}
- {from: pad6_frac_tank, to: cwt2, mode: truck, distance: 41.2}
- {from: cwt2.treated, to: pad6_manifold, mode: truck, distance: 41.2}
- {from: cwt1.treated, to: river}
- {from: cwt2.treated, to: river}
