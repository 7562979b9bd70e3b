version: 1
name: simulated
wheels:
  drive: skid-steer
  radius: 0.3
  width: 0.25
  track: 1.1
  base: 0.95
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
  gnss:
    topic: /gnss/fix
    xyz: [-0.35, 0, 1.3]
    rpy_deg: [0, 0, 0]
