# Every key is described in docs/reference/config.md.

x-hill: &hill
  { reference: fields, reference_label: DNS, length: 1, velocity: 1, flow_rate: reference }
x-test-hill: &test_hill { reference_label: DNS, length: 1, velocity: 1 }
x-duct: &duct { reference: fields, reference_label: DNS, family: ducts, length: 0.001 }
x-bump: &bump { family: bumps, velocity: 16.77 }
x-channel: &channel { reference_label: DNS, family: channel, length: 1, velocity: 1, members: 20 }
x-experiment: &experiment { reference_label: experiment, velocity: 1, members: 50 }
x-measured: &measured { reference_label: experiment, velocity: 1 }
x-layer: &layer { <<: *measured, family: adverse_layers, length: 0.1 }
x-plate-bubble: &plate_bubble { reference_label: DNS, family: plate_bubbles, length: 1, velocity: 1 }
x-airfoil: &airfoil { <<: *experiment, family: airfoils }
x-general: &general
  features: general
  region: gate
  loss: huber
  scaling: zscore
  sigma_prior_weight: 0
  pretrain_steps: 1500
  steps: 3500
  batch: 256
  committee: 3
  hold_back: true

flows:
  demo_hill:
    source: template:hill_coarse
    reference: twin
    title: Coarse hill (synthetic twin)
    length: 1
    velocity: 1
    stations: [0.5, 2, 4, 6, 8]
  demo_dns:
    source: template:hill_alpha15
    reference: challenge:alpha_15_13929_2024
    reference_label: DNS
    title: Long, shallow hill (against DNS)
    challenge: alpha_15_13929_2024
    family: alpha_15
    length: 1
    velocity: 1
    stations: [1, 3, 5, 7, 9, 11]
    members: 20

  # The paper's six.
  ph:
    source: benchmark:PH_Breuer
    reference: fields
    title: Periodic hill
    family: alpha_10
    length: 1
    velocity: 1
    stations: [0.5, 2, 4, 6, 8]
  cbfs:
    source: benchmark:CBFS
    reference: fields
    title: Curved backward-facing step
    family: cbfs
    length: 1
    velocity: 1
    stations: [1, 2, 3, 4, 5]
  hill_a05:
    source: benchmark:alpha_05_10071_3036
    reference: fields
    reference_label: DNS
    title: Hill, alpha 0.5
    family: alpha_05
    length: 1
    velocity: 1
    stations: [0.5, 2, 4, 6, 8]
  hill_a10:
    source: benchmark:alpha_10_12000_3036
    reference: fields
    reference_label: DNS
    title: Hill, alpha 1.0
    family: alpha_10
    length: 1
    velocity: 1
    stations: [0.5, 2, 4, 6, 8]
  hill_a15:
    source: benchmark:alpha_15_10929_3036
    reference: fields
    reference_label: DNS
    title: Hill, alpha 1.5
    family: alpha_15
    length: 1
    velocity: 1
    stations: [0.5, 2, 4, 6, 8]
  hump:
    source: benchmark:NASA_2DWMH
    reference: fields
    title: NASA wall-mounted hump
    challenge: NASA_2DWMH
    length: 0.0537
    velocity: 34.625
    stations: [5.08, 6.26, 7.04, 7.82, 8.6, 9.39, 10.17] # x/c = 0.65, then 0.8 to 1.3
    members: 50

  # The 21 training hills, alpha_<slope>_<length>_<height>, at the flow rate of their DNS.
  alpha_05_10071_3036: { <<: *hill, family: alpha_05, source: "benchmark:alpha_05_10071_3036" }
  alpha_05_4071_3036: { <<: *hill, family: alpha_05, source: "benchmark:alpha_05_4071_3036" }
  alpha_05_7071_2024: { <<: *hill, family: alpha_05, source: "benchmark:alpha_05_7071_2024" }
  alpha_05_7071_3036: { <<: *hill, family: alpha_05, source: "benchmark:alpha_05_7071_3036" }
  alpha_05_7071_4048: { <<: *hill, family: alpha_05, source: "benchmark:alpha_05_7071_4048" }
  alpha_075: { <<: *hill, family: alpha_075, source: "benchmark:alpha_075" }
  alpha_10_12000_2024: { <<: *hill, family: alpha_10, source: "benchmark:alpha_10_12000_2024" }
  alpha_10_12000_3036: { <<: *hill, family: alpha_10, source: "benchmark:alpha_10_12000_3036" }
  alpha_10_12000_4048: { <<: *hill, family: alpha_10, source: "benchmark:alpha_10_12000_4048" }
  alpha_10_6000_2024: { <<: *hill, family: alpha_10, source: "benchmark:alpha_10_6000_2024" }
  alpha_10_6000_3036: { <<: *hill, family: alpha_10, source: "benchmark:alpha_10_6000_3036" }
  alpha_10_6000_4048: { <<: *hill, family: alpha_10, source: "benchmark:alpha_10_6000_4048" }
  alpha_10_9000_2024: { <<: *hill, family: alpha_10, source: "benchmark:alpha_10_9000_2024" }
  alpha_10_9000_3036: { <<: *hill, family: alpha_10, source: "benchmark:alpha_10_9000_3036" }
  alpha_10_9000_4048: { <<: *hill, family: alpha_10, source: "benchmark:alpha_10_9000_4048" }
  alpha_125: { <<: *hill, family: alpha_125, source: "benchmark:alpha_125" }
  alpha_15_10929_2024: { <<: *hill, family: alpha_15, source: "benchmark:alpha_15_10929_2024" }
  alpha_15_10929_3036: { <<: *hill, family: alpha_15, source: "benchmark:alpha_15_10929_3036" }
  alpha_15_10929_4048: { <<: *hill, family: alpha_15, source: "benchmark:alpha_15_10929_4048" }
  alpha_15_13929_3036: { <<: *hill, family: alpha_15, source: "benchmark:alpha_15_13929_3036" }
  alpha_15_7929_3036: { <<: *hill, family: alpha_15, source: "benchmark:alpha_15_7929_3036" }

  # The Closure Challenge's test hills: as published, and at the DNS's 2/3 of the domain height.
  alpha_15_13929_4048: &alpha_15_13929_4048
    <<: *test_hill
    source: benchmark:alpha_15_13929_4048
    reference: challenge:alpha_15_13929_4048
    challenge: alpha_15_13929_4048
    family: alpha_15
  alpha_15_13929_4048_matched: { <<: *alpha_15_13929_4048, flow_rate: reference, discharge: 2.69867 }
  alpha_15_13929_2024: &alpha_15_13929_2024
    <<: *test_hill
    source: benchmark:alpha_15_13929_2024
    reference: challenge:alpha_15_13929_2024
    challenge: alpha_15_13929_2024
    family: alpha_15
  alpha_15_13929_2024_matched: { <<: *alpha_15_13929_2024, flow_rate: reference, discharge: 1.34933 }
  alpha_05_4071_4048: &alpha_05_4071_4048
    <<: *test_hill
    source: benchmark:alpha_05_4071_4048
    reference: challenge:alpha_05_4071_4048
    challenge: alpha_05_4071_4048
    family: alpha_05
  alpha_05_4071_4048_matched: { <<: *alpha_05_4071_4048, flow_rate: reference, discharge: 2.69867 }
  alpha_05_4071_2024: &alpha_05_4071_2024
    <<: *test_hill
    source: benchmark:alpha_05_4071_2024
    reference: challenge:alpha_05_4071_2024
    challenge: alpha_05_4071_2024
    family: alpha_05
  alpha_05_4071_2024_matched: { <<: *alpha_05_4071_2024, flow_rate: reference, discharge: 1.34933 }

  # The ducts. The last three are test cases of the Closure Challenge.
  AR_1_Ret_180: { <<: *duct, source: "benchmark:AR_1_Ret_180" }
  AR_3_Ret_180: { <<: *duct, source: "benchmark:AR_3_Ret_180" }
  AR_5_Ret_180: { <<: *duct, source: "benchmark:AR_5_Ret_180" }
  AR_7_Ret_180: { <<: *duct, source: "benchmark:AR_7_Ret_180" }
  AR_10_Ret_180: { <<: *duct, source: "benchmark:AR_10_Ret_180" }
  AR_1_Ret_360:
    <<: *duct
    source: benchmark:AR_1_Ret_360
    reference: challenge:AR_1_Ret_360
    challenge: AR_1_Ret_360
  AR_3_Ret_360:
    <<: *duct
    source: benchmark:AR_3_Ret_360
    reference: challenge:AR_3_Ret_360
    challenge: AR_3_Ret_360
  AR_14_Ret_180:
    <<: *duct
    source: benchmark:AR_14_Ret_180
    reference: challenge:AR_14_Ret_180
    challenge: AR_14_Ret_180

  # The validation flows of docs/background/flows.md. First, those to train on.
  bump_h20:
    <<: *bump
    source: template:bump_h20
    reference: validation:bump_h20
    title: Bump of Matai and Durbin, 20 mm
    length: 0.02
  bump_h31: &bump_h31
    <<: *bump
    source: template:bump_h31
    reference: validation:bump_h31
    title: Bump of Matai and Durbin, 31 mm
    length: 0.0315
  bump_h42: &bump_h42
    <<: *bump
    source: template:bump_h42
    reference: validation:bump_h42
    title: Bump of Matai and Durbin, 42 mm
    length: 0.042
  step_driver_seegmiller: &step_driver_seegmiller
    source: template:step_driver_seegmiller
    reference: validation:step_driver_seegmiller
    reference_label: experiment
    title: Step of Driver and Seegmiller
    family: step_driver_seegmiller
    length: 1
    velocity: 1
  step_kasagi:
    source: template:step_kasagi
    reference: validation:step_kasagi
    reference_label: PTV
    title: Step of Kasagi and Matsunaga
    family: step_kasagi
    length: 1
    velocity: 1
    stations: [1, 2, 4, 6, 8, 10]
  hill_re19000: &hill_re19000
    source: template:hill_re19000
    reference: validation:hill_re19000
    title: Periodic hill, Re 19,000
    family: alpha_10
    length: 1
    velocity: 1
    stations: [0.5, 2, 4, 6, 8]
  conv_div_channel:
    source: template:conv_div_channel
    reference: validation:conv_div_channel
    reference_label: DNS
    title: Converging-diverging channel
    family: conv_div_channel
    length: 0.667
    velocity: 1
  gaussian_bump_2m: &gaussian_bump_2m
    source: template:gaussian_bump_2m
    reference: validation:gaussian_bump_2m
    reference_label: DNS
    title: Gaussian bump, Re 2 million
    family: gaussian_bump
    length: 0.085
    velocity: 1
  diffuser_buice:
    <<: *measured
    source: template:diffuser_buice
    reference: validation:diffuser_buice
    title: Diffuser of Buice and Eaton
    family: diffuser
    length: 1
    stations: [5.98, 13.56, 20.32, 27.09, 33.87, 46.62]
    errors: { Ux: 0.01 } # the profiles miss the flow rate by 5%, and the last ones by 10%
  bubble_coleman_a:
    <<: *plate_bubble
    source: template:bubble_coleman_a
    reference: validation:bubble_coleman_a
    title: Plate under suction, Coleman's case A
  bubble_coleman_b:
    <<: *plate_bubble
    source: template:bubble_coleman_b
    reference: validation:bubble_coleman_b
    title: Plate under suction, Coleman's case B
  bubble_coleman_c:
    <<: *plate_bubble
    source: template:bubble_coleman_c
    reference: validation:bubble_coleman_c
    title: Plate under suction, Coleman's case C
  bubble_coleman_d:
    <<: *plate_bubble
    source: template:bubble_coleman_d
    reference: validation:bubble_coleman_d
    title: Plate under suction, Coleman's case D
  bubble_coleman_e:
    <<: *plate_bubble
    source: template:bubble_coleman_e
    reference: validation:bubble_coleman_e
    title: Plate under suction, Coleman's case E
  layer_simpson:
    <<: *layer
    source: template:layer_simpson
    reference: validation:layer_simpson
    title: Separating layer of Simpson
    errors: { Ux: 0.02, Cf: 0.0002 } # its momentum balances only to 20%
  layer_samuel_joubert:
    <<: *layer
    source: template:layer_samuel_joubert
    reference: validation:layer_samuel_joubert
    title: Layer of Samuel and Joubert
    errors: { Cf: 0.0001 } # the scatter of their three methods
  layer_ludwieg_mild:
    <<: *layer
    source: template:layer_ludwieg_mild
    reference: validation:layer_ludwieg_mild
    title: Layer of Ludwieg and Tillmann, mild gradient
    errors: &side_walls { Ux: 0.015 } # the side walls thicken the layer by a tenth
  layer_ludwieg_strong:
    <<: *layer
    source: template:layer_ludwieg_strong
    reference: validation:layer_ludwieg_strong
    title: Layer of Ludwieg and Tillmann, strong gradient
    errors: *side_walls
  cone_pozzorini:
    <<: *measured
    source: template:cone_pozzorini
    reference: validation:cone_pozzorini
    title: Conical diffuser of Pozzorini
    family: cone
    length: 0.1
    errors: { Ux: 0.01, Cp: 0.0075 } # the scatter of the flow rate; as stated
  curve_smits:
    <<: *measured
    source: template:curve_smits
    reference: validation:curve_smits
    title: Convex bend of Smits, Young and Bradshaw
    family: bend
    length: 0.127
    errors: { Cp: 0.03 } # around the bend, NASA's SST misses the taps as ours does

  wake_nakayama:
    <<: *experiment
    source: template:wake_nakayama
    reference: validation:wake_nakayama
    title: Wake of Nakayama
    family: wake
    errors: { Ux: 0.013 } # the tunnel's stream is that much too slow beside the wake
  mixing_layer_delville:
    <<: *experiment
    source: template:mixing_layer_delville
    reference: validation:mixing_layer_delville
    title: Mixing layer of Delville
    family: mixing_layer
    length: 50
    stations: [4, 13, 19]
    errors: { Ux: 0.01 } # of a millimetre in y: the data were shifted sideways

  # Airfoils from attached flow to stall. docs/background/flows.md derives their errors.
  airfoil_s825_4:
    <<: *airfoil
    source: template:airfoil_s825_4
    reference: validation:airfoil_s825_4
    title: S825 at 4.04 degrees
    errors: { Cp: 0.05 }
  airfoil_s825_12:
    <<: *airfoil
    source: template:airfoil_s825_12
    reference: validation:airfoil_s825_12
    title: S825 at 12.08 degrees
    errors: { Cp: 0.06 }
  airfoil_s825_14:
    <<: *airfoil
    source: template:airfoil_s825_14
    reference: validation:airfoil_s825_14
    title: S825 at 14.07 degrees
    errors: { Cp: 0.08 }
  airfoil_ffa_w3_241_7:
    <<: *airfoil
    source: template:airfoil_ffa_w3_241_7
    reference: validation:airfoil_ffa_w3_241_7
    title: FFA-W3-241 at 7.1 degrees
    errors: { Cp: 0.07 }
  airfoil_ffa_w3_241_13:
    <<: *airfoil
    source: template:airfoil_ffa_w3_241_13
    reference: validation:airfoil_ffa_w3_241_13
    title: FFA-W3-241 at 12.6 degrees
    errors: { Cp: 0.24 }
  airfoil_naca63415_8:
    <<: *airfoil
    source: template:airfoil_naca63415_8
    reference: validation:airfoil_naca63415_8
    title: NACA 63-415 at 8 degrees
    errors: { Cp: 0.06 }
  airfoil_naca63415_12:
    <<: *airfoil
    source: template:airfoil_naca63415_12
    reference: validation:airfoil_naca63415_12
    title: NACA 63-415 at 12 degrees
    errors: { Cp: 0.08 }
  airfoil_naca63415_16:
    <<: *airfoil
    source: template:airfoil_naca63415_16
    reference: validation:airfoil_naca63415_16
    title: NACA 63-415 at 16 degrees
    errors: { Cp: 0.11 }
  airfoil_ls0013_12:
    <<: *airfoil
    source: template:airfoil_ls0013_12
    reference: validation:airfoil_ls0013_12
    title: LS(1)-0013 at 12.1 degrees
    errors: { Cp: 0.05 }
  naca4412_c_grid:
    <<: *airfoil
    source: template:naca4412_c_grid
    reference: validation:naca4412
    title: NACA 4412 at 13.87 degrees, on our grid
    errors: { Ux: 0.025, Cp: 0.05 } # Ux is that far from NASA's SST on a fine grid

  # Some of those again, on meshes for wall functions.
  hill_re19000_wall_functions:
    <<: *hill_re19000
    source: template:hill_re19000_wall_functions
    title: Periodic hill, Re 19,000, wall functions
  bump_h31_wall_functions:
    <<: *bump_h31
    source: template:bump_h31_wall_functions
    title: Bump of Matai and Durbin, 31 mm, wall functions
  bump_h42_wall_functions:
    <<: *bump_h42
    source: template:bump_h42_wall_functions
    title: Bump of Matai and Durbin, 42 mm, wall functions
  step_driver_seegmiller_wall_functions:
    <<: *step_driver_seegmiller
    source: template:step_driver_seegmiller_wall_functions
    title: Step of Driver and Seegmiller, wall functions
  gaussian_bump_2m_wall_functions:
    <<: *gaussian_bump_2m
    source: template:gaussian_bump_2m_wall_functions
    title: Gaussian bump, Re 2 million, wall functions

  # Attached flows, which a model should leave as they are.
  channel_550:
    <<: *channel
    source: template:channel_550
    reference: validation:channel_550
    title: Channel, Re_tau 550
  channel_2000:
    <<: *channel
    source: template:channel_2000
    reference: validation:channel_2000
    title: Channel, Re_tau 2000
  channel_5200:
    <<: *channel
    source: template:channel_5200
    reference: validation:channel_5200
    title: Channel, Re_tau 5200
  channel_2000_wall_functions:
    <<: *channel
    source: template:channel_2000_wall_functions
    reference: validation:channel_2000
    title: Channel, Re_tau 2000, wall functions
  channel_5200_wall_functions:
    <<: *channel
    source: template:channel_5200_wall_functions
    reference: validation:channel_5200
    title: Channel, Re_tau 5200, wall functions
  pipe: { source: "template:pipe", title: "Pipe, Re 20,000", family: pipe, members: 20 }
  pipe_wall_functions:
    source: template:pipe_wall_functions
    title: Pipe, Re 500,000, wall functions
    family: pipe
    members: 20
  couette_poiseuille_3000:
    <<: *channel
    source: template:couette_poiseuille_3000
    reference: validation:couette_poiseuille_3000
    title: Couette-Poiseuille flow, Re 3,000
    family: couette_poiseuille
  couette_poiseuille_12000:
    <<: *channel
    source: template:couette_poiseuille_12000
    reference: validation:couette_poiseuille_12000
    title: Couette-Poiseuille flow, Re 12,000
    family: couette_poiseuille
  pipe_pirozzoli_500:
    <<: *channel
    source: template:pipe_pirozzoli_500
    reference: validation:pipe_pirozzoli_500
    title: Pipe, Re_tau 500
    family: pipe
  pipe_pirozzoli_2000:
    <<: *channel
    source: template:pipe_pirozzoli_2000
    reference: validation:pipe_pirozzoli_2000
    title: Pipe, Re_tau 2000
    family: pipe
  pipe_pirozzoli_6000:
    <<: *channel
    source: template:pipe_pirozzoli_6000
    reference: validation:pipe_pirozzoli_6000
    title: Pipe, Re_tau 6000
    family: pipe
  plate: &plate
    source: template:plate_fine
    reference: validation:flat_plate
    reference_label: Karman-Schoenherr
    title: Flat plate
    family: plate
    velocity: 1
    members: 20
  plate_wall_functions:
    <<: *plate
    source: template:plate_wall_functions
    title: Flat plate, wall functions

  # Test flows. The config refuses to train or calibrate on them.
  naca0012_0:
    <<: *experiment
    source: template:naca0012_0
    reference: validation:naca0012
    title: NACA 0012 at 0 degrees
  naca0012_10:
    <<: *experiment
    source: template:naca0012_10
    reference: validation:naca0012
    title: NACA 0012 at 10 degrees
  naca4412:
    <<: *experiment
    source: template:naca4412
    reference: validation:naca4412
    title: NACA 4412 at 13.87 degrees
  driver_cylinder:
    <<: *experiment
    source: template:driver_cylinder
    reference: validation:driver_cylinder
    title: Cylinder of Driver
  step_kim:
    <<: *measured
    source: template:step_kim
    reference: validation:step_kim
    title: Step of Kim, Kline and Johnston
    length: 1
    stations: [2.667, 5.333, 8, 10.67, 16]
  ahmed_25: &ahmed
    <<: *measured
    source: template:ahmed_25
    reference: validation:ahmed_25
    title: Ahmed body, slant of 25 degrees
    length: 0.288
  ahmed_35:
    <<: *ahmed
    source: template:ahmed_35
    reference: validation:ahmed_35
    title: Ahmed body, slant of 35 degrees
  diffuser_ohlsson:
    source: template:diffuser_ohlsson
    reference: validation:diffuser_ohlsson
    reference_label: DNS
    title: Diffuser of Cherry, by Ohlsson and others
    length: 1
    velocity: 1
  building_aij_a:
    <<: *measured
    source: template:building_aij_a
    reference: validation:building_aij_a
    title: Building of AIJ's case A
    length: 0.08
    velocity: 4.491
  cone_swirl_clausen:
    <<: *measured
    source: template:cone_swirl_clausen
    reference: validation:cone_swirl_clausen
    title: Cone with swirl of Clausen, Koh and Wood
    length: 0.13

models:
  twin: { train: [demo_hill], pretrain_steps: 2000, steps: 8000 }
  shipped: { file: general }
  shipped_live: { file: live, kind: live }
  # The paper rescales nut/nu by its maximum, which a few cells can set.
  paper: { train: [ph], nut_percentile: 99 }
  paper_multi: { train: [ph, cbfs], nut_percentile: 99 }
  paper_as_printed: { train: [ph] } # shipped as stage2
  general_frozen:
    <<: *general
    train: [
      ph, cbfs, alpha_05_10071_3036, alpha_05_4071_3036, alpha_05_7071_2024, alpha_05_7071_3036,
      alpha_05_7071_4048, alpha_075, alpha_10_12000_2024, alpha_10_12000_3036, alpha_10_12000_4048,
      alpha_10_6000_2024, alpha_10_6000_3036, alpha_10_6000_4048, alpha_10_9000_2024,
      alpha_10_9000_3036, alpha_10_9000_4048, alpha_125, alpha_15_10929_2024, alpha_15_10929_3036,
      alpha_15_10929_4048, alpha_15_13929_3036, alpha_15_7929_3036,
    ]
  general:
    start: general_frozen
    rounds: 3
    misfit: 0.4
    shield: true
    # A family counts once however many flows it has, so hills that are nearly alike are left out.
    train: &flows_through_the_solver [
      ph, hill_re19000, alpha_10_6000_2024, alpha_10_12000_4048,
      alpha_05_10071_3036, alpha_05_4071_3036, alpha_05_7071_2024, alpha_05_7071_4048,
      alpha_075, alpha_125,
      alpha_15_10929_2024, alpha_15_10929_4048, alpha_15_13929_3036, alpha_15_7929_3036,
      cbfs, bump_h20, bump_h31, bump_h42, step_driver_seegmiller, step_kasagi, conv_div_channel,
      gaussian_bump_2m, AR_1_Ret_180, AR_3_Ret_180, AR_5_Ret_180, AR_7_Ret_180, AR_10_Ret_180,
    ]
    calibrate: *flows_through_the_solver
  live:
    kind: live
    families:
      hills: [alpha_05, alpha_10, alpha_15]
      steps: [step_driver_seegmiller, step_kasagi]
      attached: [channel, pipe, plate]
    misses: # from the studies solid_flows and ahmed_slants
      a 3D mesh: >-
        in one of four 3D tests it was worse than SST, and it gave the change of drag between two
        car bodies the wrong sign, though within two sigma
    train: &flows_of_live [
      ph, hill_re19000, hill_re19000_wall_functions, alpha_10_6000_2024, alpha_05_10071_3036,
      alpha_05_4071_3036, alpha_15_10929_4048, alpha_15_7929_3036, cbfs,
      bump_h20, bump_h31, bump_h42, bump_h31_wall_functions,
      step_driver_seegmiller, step_driver_seegmiller_wall_functions, step_kasagi, diffuser_buice,
      conv_div_channel, gaussian_bump_2m, gaussian_bump_2m_wall_functions,
      bubble_coleman_a, bubble_coleman_b, bubble_coleman_c, bubble_coleman_d, bubble_coleman_e,
      layer_simpson, layer_samuel_joubert, layer_ludwieg_strong, cone_pozzorini, driver_cylinder,
      curve_smits, couette_poiseuille_12000, AR_1_Ret_180, AR_3_Ret_180, AR_7_Ret_180,
      channel_550, channel_5200_wall_functions, pipe_pirozzoli_2000, plate_wall_functions,
      airfoil_s825_4, airfoil_s825_12, airfoil_s825_14, airfoil_ffa_w3_241_7, airfoil_ffa_w3_241_13,
      airfoil_naca63415_8, airfoil_naca63415_12, airfoil_naca63415_16, airfoil_ls0013_12,
      naca4412_c_grid, wake_nakayama, mixing_layer_delville,
    ]
    calibrate: *flows_of_live
    # Each is of one tunnel or one kind of simulation, so that the data's own errors are shared.
    series:
      hill slopes: [
        ph, alpha_10_6000_2024, alpha_05_10071_3036, alpha_05_4071_3036, alpha_15_10929_4048,
        alpha_15_7929_3036,
      ]
      bump heights: [bump_h20, bump_h31, bump_h42]
      suction and blowing: [bubble_coleman_a, bubble_coleman_b, bubble_coleman_c]
      suction: [bubble_coleman_d, bubble_coleman_e]
      S825: [airfoil_s825_4, airfoil_s825_12, airfoil_s825_14]
      FFA-W3-241: [airfoil_ffa_w3_241_7, airfoil_ffa_w3_241_13]
      NACA 63-415: [airfoil_naca63415_8, airfoil_naca63415_12, airfoil_naca63415_16]
  general_ph:
    <<: *general
    train: [ph]
    # Every family but that of ph.
    calibrate: [
      cbfs, alpha_05_10071_3036, alpha_05_4071_3036, alpha_05_7071_2024, alpha_05_7071_3036,
      alpha_05_7071_4048, alpha_075, alpha_125, alpha_15_10929_2024, alpha_15_10929_3036,
      alpha_15_10929_4048, alpha_15_13929_3036, alpha_15_7929_3036,
    ]

settings:
  twin_stage1: { model: twin, corrections: [k_deficit] }
  twin_stage2: { model: twin }
  shipped: { model: shipped }
  stage1: { model: paper, corrections: [k_deficit] }
  stage2: { model: paper }
  stage2_multi: { model: paper_multi }
  general: { model: general }
  general_ph: { model: general_ph }
  live: { model: shipped_live }

  # The aleatoric field, from none to long. The paper's ten members would blur the differences.
  epistemic_only: { <<: &screen { model: paper, members: 30 }, noise: none }
  white_noise: { <<: *screen, noise: white }
  empirical_length: { <<: *screen, correlation_length: empirical }
  adopted_length: { <<: *screen }
  double_length: { <<: *screen, correlation_length: [0.71, 0.216] }
  isotropic_length: { <<: *screen, correlation_length: [0.4, 0.4] }

studies:
  demo:
    flows: [demo_hill, demo_dns]
    settings: [twin_stage1, twin_stage2, shipped]
    skip: [[demo_hill, shipped], [demo_dns, twin_stage1], [demo_dns, twin_stage2]]
  ph:
    flows: [ph]
    settings: [stage1, stage2]
  paper:
    flows: &six [ph, cbfs, hill_a05, hill_a10, hill_a15, hump]
    settings: [stage1, stage2, stage2_multi]
  screening:
    flows: [ph]
    settings:
      [epistemic_only, white_noise, empirical_length, adopted_length, double_length, isotropic_length]
  transfer:
    flows: *six
    settings: [stage2, general_ph]
  challenge:
    flows: [
      alpha_15_13929_4048, alpha_15_13929_2024, alpha_05_4071_4048, alpha_05_4071_2024, hump,
      AR_1_Ret_360, AR_3_Ret_360, AR_14_Ret_180,
      alpha_15_13929_4048_matched, alpha_15_13929_2024_matched, alpha_05_4071_4048_matched,
      alpha_05_4071_2024_matched,
    ]
    settings: [general, live]
  validation:
    title: Validation
    flows: [
      bump_h20, bump_h31, bump_h42, step_driver_seegmiller, step_kasagi, hill_re19000,
      conv_div_channel, gaussian_bump_2m,
      AR_1_Ret_180, AR_3_Ret_180, AR_5_Ret_180, AR_7_Ret_180, AR_10_Ret_180,
      channel_550, channel_2000, channel_5200, channel_2000_wall_functions,
      channel_5200_wall_functions, pipe, pipe_wall_functions, plate, plate_wall_functions,
      naca0012_0, naca0012_10, naca4412, driver_cylinder,
    ]
    settings: [shipped, live]
    figures: main
  wall_flows:
    title: Diffusers and layers under a pressure gradient
    flows: [
      diffuser_buice, bubble_coleman_a, bubble_coleman_b, bubble_coleman_c, bubble_coleman_d,
      bubble_coleman_e, layer_simpson, layer_samuel_joubert, layer_ludwieg_mild,
      layer_ludwieg_strong, cone_pozzorini, curve_smits, couette_poiseuille_3000,
      couette_poiseuille_12000, pipe_pirozzoli_500, pipe_pirozzoli_2000, pipe_pirozzoli_6000,
      step_kim, cone_swirl_clausen,
    ]
    settings: [shipped, live]
    figures: main
  free_flows:
    title: Airfoils and free shear layers
    flows: [
      airfoil_s825_4, airfoil_s825_12, airfoil_s825_14, airfoil_ffa_w3_241_7, airfoil_ffa_w3_241_13,
      airfoil_naca63415_8, airfoil_naca63415_12, airfoil_naca63415_16, airfoil_ls0013_12,
      naca4412_c_grid, wake_nakayama, mixing_layer_delville,
    ]
    settings: [shipped, live]
    figures: main
  wall_functions:
    title: Meshes for wall functions
    flows: [
      hill_re19000_wall_functions, bump_h31_wall_functions, bump_h42_wall_functions,
      step_driver_seegmiller_wall_functions, gaussian_bump_2m_wall_functions,
    ]
    settings: [shipped, live]
    figures: main
  solid_flows:
    title: Flows in three dimensions
    flows: [ahmed_25, ahmed_35, diffuser_ohlsson, building_aij_a]
    settings: [live]
    figures: main
  ahmed_slants:
    title: The Ahmed body's two slants
    kind: compare
    flows: [ahmed_25, ahmed_35]
    settings: [live]
    minimise: Cd
    figures: none
