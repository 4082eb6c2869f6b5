<?xml version="1.0"?>
<robot xmlns:xacro="http://www.ros.org/wiki/xacro">
  <material name="shell"><color rgba="0.15 0.45 0.8 0.7"/></material>
  <material name="dark"><color rgba="0.12 0.12 0.12 1"/></material>
  <material name="orange"><color rgba="0.95 0.5 0.1 1"/></material>

  <xacro:macro name="fixed" params="name parent xyz">
    <joint name="${name}_joint" type="fixed">
      <parent link="${parent}"/>
      <child link="${name}"/>
      <origin xyz="${xyz}"/>
    </joint>
  </xacro:macro>

  <xacro:macro name="turning" params="joint parent child xyz axis">
    <joint name="${joint}" type="${'continuous' if moving_joints else 'fixed'}">
      <parent link="${parent}"/>
      <child link="${child}"/>
      <origin xyz="${xyz}"/>
      <axis xyz="${axis}"/>
    </joint>
  </xacro:macro>

  <xacro:macro name="ball_inertia" params="weight size xyz:='0 0 0'">
    <xacro:property name="moment" value="${0.4 * weight * size**2}"/>
    <inertial>
      <origin xyz="${xyz}"/>
      <mass value="${weight}"/>
      <inertia ixx="${moment}" iyy="${moment}" izz="${moment}" ixy="0" ixz="0" iyz="0"/>
    </inertial>
  </xacro:macro>

  <xacro:macro name="ball" params="size colour xyz:='0 0 0'">
    <visual>
      <origin xyz="${xyz}"/>
      <geometry><sphere radius="${size}"/></geometry>
      <material name="${colour}"/>
    </visual>
  </xacro:macro>

  <xacro:macro name="solid_ball" params="size">
    <collision>
      <geometry><sphere radius="${size}"/></geometry>
    </collision>
  </xacro:macro>

  <xacro:macro name="friction" params="link mu">
    <xacro:if value="${in_gazebo}">
      <gazebo reference="${link}">
        <mu1>${mu}</mu1>
        <mu2>${mu}</mu2>
      </gazebo>
    </xacro:if>
  </xacro:macro>
</robot>
