<?xml version="1.0"?>
<!-- A sphere that stands on two driven wheels and two sliding casters. -->
<robot xmlns:xacro="http://www.ros.org/wiki/xacro">
  <xacro:property name="wheel_radius" value="${0.2 * radius}"/>
  <xacro:property name="wheel_separation" value="${radius}"/>
  <xacro:property name="caster_radius" value="${0.125 * radius}"/>
  <xacro:property name="centre_height" value="${1.05 * radius}"/>

  <xacro:fixed name="body" parent="base_link" xyz="0 0 ${centre_height}"/>
  <link name="body">
    <xacro:ball size="${radius}" colour="shell"/>
    <xacro:ball size="${0.1 * radius}" colour="orange" xyz="${0.8 * radius} 0 ${0.45 * radius}"/>
    <xacro:solid_ball size="${radius}"/>
    <!-- Battery and motors sit low, and a little behind the axle. -->
    <xacro:ball_inertia weight="${0.88 * mass}" size="${0.8 * radius}"
                        xyz="${-0.05 * radius} 0 ${-0.65 * radius}"/>
  </link>
  <xacro:friction link="body" mu="0"/>

  <xacro:macro name="wheel" params="name side">
    <xacro:turning joint="${name}_joint" parent="base_link" child="${name}"
                   xyz="0 ${side * wheel_separation / 2} ${wheel_radius}" axis="0 1 0"/>
    <link name="${name}">
      <visual>
        <origin rpy="${pi / 2} 0 0"/>
        <geometry><cylinder radius="${wheel_radius}" length="${wheel_radius / 2}"/></geometry>
        <material name="dark"/>
      </visual>
      <!-- A ball touches at one point, so the wheel separation is exact. -->
      <xacro:solid_ball size="${wheel_radius}"/>
      <xacro:ball_inertia weight="${0.05 * mass}" size="${wheel_radius}"/>
    </link>
    <xacro:friction link="${name}" mu="1"/>
  </xacro:macro>
  <xacro:wheel name="left_wheel" side="1"/>
  <xacro:wheel name="right_wheel" side="-1"/>

  <xacro:macro name="caster" params="name end lift">
    <xacro:fixed name="${name}" parent="base_link"
                 xyz="${end * 0.6 * radius} 0 ${caster_radius + lift}"/>
    <link name="${name}">
      <xacro:ball size="${caster_radius}" colour="dark"/>
      <xacro:solid_ball size="${caster_radius}"/>
      <xacro:ball_inertia weight="${0.01 * mass}" size="${caster_radius}"/>
    </link>
    <xacro:friction link="${name}" mu="0"/>
  </xacro:macro>
  <!-- One caster is just off the floor, or the two could carry the weight and free the wheels. -->
  <xacro:caster name="front_caster" end="1" lift="${0.0025 * radius}"/>
  <xacro:caster name="rear_caster" end="-1" lift="0"/>

  <xacro:if value="${in_gazebo}">
    <gazebo>
      <plugin filename="gz-sim-diff-drive-system" name="gz::sim::systems::DiffDrive">
        <topic>/spherobot/velocity</topic>
        <left_joint>left_wheel_joint</left_joint>
        <right_joint>right_wheel_joint</right_joint>
        <wheel_separation>${wheel_separation}</wheel_separation>
        <wheel_radius>${wheel_radius}</wheel_radius>
      </plugin>
    </gazebo>
  </xacro:if>
</robot>
