tests:
  motekit.lorawan:
    tags:
      - motekit
    modules:
      - motekit
    platform_allow:
      - native_sim/native/64
