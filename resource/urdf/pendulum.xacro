<?xml version="1.0"?>
<!--
  A sphere that rolls about an axle and steers by leaning it. The pendulum and the sensors hang
  level. The model is kinematic: Gazebo is told the body's velocity and the matching lean and roll,
  because the real thing steers by the twisting friction of its contact patch, which DART lacks.
  So all the mass is in the body, and the two moving links have next to none.
-->
<robot xmlns:xacro="http://www.ros.org/wiki/xacro">
  <xacro:property name="arm" value="${0.75 * radius}"/>
  <xacro:property name="centre_height" value="${radius}"/>

  <xacro:fixed name="body" parent="base_link" xyz="0 0 ${centre_height}"/>
  <link name="body">
    <xacro:ball size="${0.22 * radius}" colour="orange" xyz="0 0 ${-arm}"/>
    <visual>
      <origin xyz="0 0 ${-arm / 2}"/>
      <geometry><cylinder radius="${0.03 * radius}" length="${arm}"/></geometry>
      <material name="dark"/>
    </visual>
    <xacro:solid_ball size="${radius}"/>
    <xacro:ball_inertia weight="${mass}" size="${radius}"/>
  </link>
  <xacro:friction link="body" mu="0"/>

  <!-- Positive is a lean to the left. -->
  <xacro:turning joint="lean_joint" parent="body" child="axle" xyz="0 0 0" axis="-1 0 0"/>
  <link name="axle">
    <visual>
      <origin rpy="${pi / 2} 0 0"/>
      <geometry><cylinder radius="${0.04 * radius}" length="${1.98 * radius}"/></geometry>
      <material name="dark"/>
    </visual>
    <xacro:ball_inertia weight="${mass / 1000}" size="${radius / 10}"/>
  </link>

  <xacro:turning joint="shell_joint" parent="axle" child="shell" xyz="0 0 0" axis="0 1 0"/>
  <link name="shell">
    <xacro:ball size="${radius}" colour="shell"/>
    <xacro:ball size="${0.1 * radius}" colour="dark" xyz="${0.92 * radius} 0 0"/>
    <xacro:ball_inertia weight="${mass / 1000}" size="${radius / 10}"/>
  </link>

  <xacro:if value="${in_gazebo}">
    <gazebo>
      <plugin filename="gz-sim-velocity-control-system" name="gz::sim::systems::VelocityControl">
        <topic>/spherobot/velocity</topic>
      </plugin>
      <plugin filename="gz-sim-joint-controller-system" name="gz::sim::systems::JointController">
        <topic>/spherobot/shell_rate</topic>
        <joint_name>shell_joint</joint_name>
      </plugin>
      <plugin filename="gz-sim-joint-position-controller-system"
              name="gz::sim::systems::JointPositionController">
        <topic>/spherobot/lean</topic>
        <joint_name>lean_joint</joint_name>
        <use_velocity_commands>true</use_velocity_commands>
        <cmd_max>3</cmd_max>
      </plugin>
    </gazebo>
  </xacro:if>
</robot>
