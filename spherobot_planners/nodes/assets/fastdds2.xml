<?xml version="1.0" encoding="UTF-8"?>
<!-- The nodes use this unless you name a Fast DDS profile of your own.
     By default a lost request or reply is sent again only after 3 s, which on Wi-Fi would end goals.
     And each topic sets memory aside for 100 messages before the first has come. -->
<profiles xmlns="http://www.eprosima.com/XMLSchemas/fastRTPS_Profiles">
  <data_writer profile_name="writer" is_default_profile="true">
    <topic><resourceLimitsQos><allocated_samples>1</allocated_samples></resourceLimitsQos></topic>
    <times><heartbeatPeriod><sec>0</sec><nanosec>200000000</nanosec></heartbeatPeriod></times>
  </data_writer>
  <data_reader profile_name="reader" is_default_profile="true">
    <topic><resourceLimitsQos><allocated_samples>1</allocated_samples></resourceLimitsQos></topic>
  </data_reader>
</profiles>
