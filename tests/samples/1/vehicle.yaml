version: 1
name: simulated
wheels:
  drive: skid-steer
  radius: 0.3
  width: 0.25
  track: 1.1
  base: 0.95
  speed_scale: 0.947995036635
  effective_track: 1.74158140914
sensors:
  wheels:
    topic: /joint_states
    left: [left_wheel]
    right: [right_wheel]
  imus:
    - topic: /imu/data
      xyz: [0.2, 0.1, 0.45]
      rpy_deg: [0, 0, 90]
      heading: absolute
      gyro_bias: [0.00123659223535, -0.00104321220397, 0.00155643798663]
      gyro_sigma: 0.0041692201732
      acceleration_sigma: 0.32074729446
  gnss:
    topic: /gnss/fix
    xyz: [-0.35, 0, 1.3]
    rpy_deg: [0, 0, 0]
  lidars:
    - topic: /points
      xyz: [0.15, 0, 1.9]
      rpy_deg: [0, 0, 0]
speed_model: |-
  {"constant":1.0042389037154,"highest":1.6067822459446401,"lowest":0.40169556148616004,"speed_scale":0.9479950366348968,"terms":[{"deviation":0.04584901606543098,"feature":"gyro_y.max","mean":0.029024688348775717,"weight":0.028216081406299102}],"version":1,"window_samples":111,"window_seconds":1.1}
