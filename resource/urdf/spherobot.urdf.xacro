<?xml version="1.0"?>
<!-- The robot, for RViz and Gazebo. base_link is on the ground below the centre of the sphere. -->
<robot name="spherobot" xmlns:xacro="http://www.ros.org/wiki/xacro">
  <xacro:arg name="drive" default="wheeled"/>
  <xacro:arg name="radius" default="0.2"/>
  <xacro:arg name="mass" default="4.0"/>
  <!-- Of the beams above the ground. 0 puts them 4 cm above the shell. -->
  <xacro:arg name="lidar_height" default="0"/>
  <!-- false fixes every joint, for when nothing publishes joint_states. -->
  <xacro:arg name="moving_joints" default="true"/>
  <!-- true adds Gazebo's sensors and systems. -->
  <xacro:arg name="gazebo" default="false"/>

  <xacro:property name="drive" value="$(arg drive)"/>
  <xacro:property name="radius" value="$(arg radius)"/>
  <xacro:property name="mass" value="$(arg mass)"/>
  <xacro:property name="lidar_height" value="$(arg lidar_height)"/>
  <xacro:property name="moving_joints" value="$(arg moving_joints)"/>
  <xacro:property name="in_gazebo" value="$(arg gazebo)"/>

  <xacro:include filename="parts.xacro"/>
  <link name="base_link"/>
  <!-- The same place, under the name that Nav2's stock settings expect. -->
  <xacro:fixed name="base_footprint" parent="base_link" xyz="0 0 0"/>
  <link name="base_footprint"/>

  <xacro:if value="${drive == 'wheeled'}">
    <xacro:include filename="wheeled.xacro"/>
  </xacro:if>
  <xacro:if value="${drive == 'pendulum'}">
    <xacro:include filename="pendulum.xacro"/>
  </xacro:if>
  <xacro:unless value="${drive in ('wheeled', 'pendulum')}">
    ${xacro.fatal('drive must be wheeled or pendulum, not ' + str(drive))}
  </xacro:unless>

  <!-- The lidar's body lies below its beams, so that it never sees itself. -->
  <xacro:fixed name="laser" parent="body"
               xyz="0 0 ${lidar_height - centre_height if lidar_height else radius + 0.04}"/>
  <link name="laser">
    <visual>
      <origin xyz="0 0 -0.025"/>
      <geometry><cylinder radius="0.035" length="0.04"/></geometry>
      <material name="dark"/>
    </visual>
  </link>

  <xacro:fixed name="imu_link" parent="body" xyz="0 0 0"/>
  <link name="imu_link"/>

  <xacro:fixed name="ultrasonic" parent="body" xyz="${radius} 0 0"/>
  <link name="ultrasonic"/>

  <xacro:if value="${in_gazebo}">
    <xacro:include filename="gazebo.xacro"/>
  </xacro:if>
</robot>
