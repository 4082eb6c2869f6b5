<?xml version="1.0" encoding="UTF-8"?>
<!-- fastdds2.xml in the words of Fast DDS 3, for Kilted and later. -->
<profiles xmlns="http://www.eprosima.com">
  <data_writer profile_name="writer" is_default_profile="true">
    <topic><resourceLimitsQos><allocated_samples>1</allocated_samples></resourceLimitsQos></topic>
    <times><heartbeat_period><sec>0</sec><nanosec>200000000</nanosec></heartbeat_period></times>
  </data_writer>
  <data_reader profile_name="reader" is_default_profile="true">
    <topic><resourceLimitsQos><allocated_samples>1</allocated_samples></resourceLimitsQos></topic>
  </data_reader>
</profiles>
