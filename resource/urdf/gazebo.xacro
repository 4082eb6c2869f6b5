<?xml version="1.0"?>
<!-- Sensors and odometry for Gazebo Harmonic. resource/gazebo/bridge.yaml carries them to ROS. -->
<robot xmlns:xacro="http://www.ros.org/wiki/xacro">
  <xacro:arg name="lidar_beams" default="360"/>
  <xacro:arg name="lidar_range_max" default="12.0"/>
  <xacro:arg name="lidar_noise" default="0.01"/>
  <xacro:arg name="lidar_rate" default="10.0"/>
  <xacro:property name="beams" value="$(arg lidar_beams)"/>
  <!-- A beam at exactly 45 or 135 degrees falls on a seam between Gazebo's cameras, and reads false. -->
  <xacro:property name="first_beam" value="${-pi + (pi / beams if beams % 8 == 0 else 0)}"/>

  <gazebo reference="laser">
    <sensor name="lidar" type="gpu_lidar">
      <topic>/spherobot/scan</topic>
      <gz_frame_id>laser</gz_frame_id>
      <always_on>true</always_on>
      <update_rate>$(arg lidar_rate)</update_rate>
      <lidar>
        <scan>
          <horizontal>
            <samples>${beams}</samples>
            <min_angle>${first_beam}</min_angle>
            <max_angle>${first_beam + 2 * pi - 2 * pi / beams}</max_angle>
          </horizontal>
        </scan>
        <range>
          <min>0.15</min>
          <max>$(arg lidar_range_max)</max>
        </range>
        <noise>
          <type>gaussian</type>
          <mean>0</mean>
          <stddev>$(arg lidar_noise)</stddev>
        </noise>
      </lidar>
    </sensor>
  </gazebo>

  <gazebo reference="imu_link">
    <sensor name="imu" type="imu">
      <topic>/spherobot/imu</topic>
      <gz_frame_id>imu_link</gz_frame_id>
      <always_on>true</always_on>
      <update_rate>50</update_rate>
    </sensor>
  </gazebo>

  <gazebo>
    <!-- This odometry is the true pose in the world, so odom coincides with map. -->
    <plugin filename="gz-sim-odometry-publisher-system" name="gz::sim::systems::OdometryPublisher">
      <odom_topic>/spherobot/odom</odom_topic>
      <tf_topic>/spherobot/tf</tf_topic>
      <odom_frame>odom</odom_frame>
      <robot_base_frame>base_link</robot_base_frame>
      <odom_publish_frequency>50</odom_publish_frequency>
    </plugin>
    <plugin filename="gz-sim-joint-state-publisher-system"
            name="gz::sim::systems::JointStatePublisher">
      <topic>/spherobot/joint_states</topic>
      <update_rate>50</update_rate>
    </plugin>
  </gazebo>
</robot>
